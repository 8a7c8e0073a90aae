"""The full-text indexes of captions and of file names. Typed text never reaches them as syntax."""

import os
import re
import zlib
from collections.abc import Sequence

import numpy as np

from spcmfh_app.library.database import Database, integers
from spcmfh_app.library.folding import spellings

CAPTIONS, NAMES = "caption_words", "name_words"
Phrase = Sequence[str]  # folded words, in their order
_TAG_SEPARATOR = re.compile("[,;|\n、，；]|#(?=\\w)")
_LONGEST_TAG = 4
_ROWS_PER_STEP = 5000


def whole(phrase: Phrase) -> str:
    """The query for a caption, tag or name that is just this phrase. No word can equal it."""
    text = " ".join(phrase).encode()
    return f"¦{zlib.crc32(text):08x}{zlib.crc32(text[::-1]) >> 16:04x}"


def in_order(phrase: Phrase, *, as_start: bool = False) -> str:
    return f'"{" ".join(phrase)}"{"*" * as_start}'


def near(phrases: Sequence[Phrase], between: int) -> str:
    """All of them, in any order, with at most so many other words among them."""
    span = sum(map(len, phrases)) + between - 2
    return f"NEAR({' '.join(map(in_order, phrases))}, {span})"


class WordIndex:
    """Triggers take deleted items and captions out of it."""

    def __init__(self, database: Database) -> None:
        self._db = database

    def find(self, table: str, query: str) -> np.ndarray:
        """The ids of the captions, or of the items by their names, that match a query of this module."""
        return integers(self._db.value(f"SELECT group_concat(rowid) FROM {table}(?)", query))

    def captions_containing(self, text: str) -> np.ndarray:
        """For text without a word in it, which the index cannot hold."""
        return self._db.ids("SELECT id FROM captions WHERE instr(text, ?)", text)

    def update(self, item_id: int) -> None:
        """After its path has changed, or it has got a caption. A stored caption's text never changes."""
        self._index_names(self._db.rows("SELECT id, path FROM items WHERE id = ?", item_id))
        self._index_captions(
            self._db.rows(
                f"SELECT id, text FROM captions WHERE item_id = ? "
                f"AND NOT EXISTS (SELECT 1 FROM {CAPTIONS} WHERE rowid = captions.id)",
                item_id,
            )
        )

    def rebuild(self) -> None:
        for table, column, index in (
            ("items", "path", self._index_names),
            ("captions", "text", self._index_captions),
        ):
            select, last = f"SELECT id, {column} FROM {table} WHERE id > ? ORDER BY id LIMIT ?", 0
            while rows := self._db.rows(select, last, _ROWS_PER_STEP):
                index(rows)
                last = rows[-1][0]

    def _index_names(self, rows: Sequence[tuple[int, str | None]]) -> None:
        names = ((key, file_name(path or "")) for key, path in rows)
        self._put(NAMES, [(key, _entry(name, [os.path.splitext(name)[0]])) for key, name in names])

    def _index_captions(self, rows: Sequence[tuple[int, str]]) -> None:
        self._put(CAPTIONS, [(key, _entry(text, _tags(text))) for key, text in rows])

    def _put(self, table: str, entries: list[tuple[int, str]]) -> None:
        self._db.run_many(f"INSERT OR REPLACE INTO {table} (rowid, words) VALUES (?, ?)", entries)


def file_name(path: str) -> str:
    """Also of a path that another system wrote."""
    return path[max(path.rfind("/"), path.rfind("\\")) + 1 :]


def _tags(caption: str) -> list[str]:
    parts = _TAG_SEPARATOR.split(caption)
    return [part for part in parts if len(part.split()) <= _LONGEST_TAG] if len(parts) > 1 else []


def _entry(text: str, parts: list[str]) -> str:
    """Each spelling ends in the token of `whole`, so no phrase runs from one into the next."""
    tokens = [token for words in spellings(text) if words for token in (*words, whole(words))]
    return " ".join(tokens + [whole(words) for part in parts for words in spellings(part) if words])
