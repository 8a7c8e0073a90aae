"""The features and codes of a collection's pictures, or of its captions."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from spcmfh_app.library.database import LISTED, Database, id_list, integers
from spcmfh_app.library.feature_blobs import compact_blob, exact_blob, from_blob

_CODES_PER_QUERY = 50_000
_HAS_FEATURES = "EXISTS (SELECT 1 FROM picture_features WHERE item_id = items.id AND encoder = ?)"


@dataclass(frozen=True, eq=False)
class CodeTable:
    """One row per picture or caption, by rising id."""

    ids: np.ndarray
    item_ids: np.ndarray
    text_keys: np.ndarray  # equal for equal texts; a picture's is its id
    codes: np.ndarray


class Vectors:
    _kind: str
    _key: str
    _present: str  # selects the ids of what is not removed
    _extra_columns: tuple[str, ...] = ()
    _blob = staticmethod(exact_blob)

    def __init__(self, database: Database) -> None:
        self._db = database

    def lacking_features(self, encoder: str) -> np.ndarray:
        return self._lacking("features", "encoder", encoder)

    def lacking_codes(self, model_id: int) -> np.ndarray:
        return self._lacking("codes", "model_id", model_id)

    def _lacking(self, table: str, column: str, value: object) -> np.ndarray:
        return self._db.ids(
            f"SELECT id FROM ({self._present}) AS present WHERE NOT EXISTS "
            f"(SELECT 1 FROM {self._kind}_{table} WHERE {self._key} = present.id AND {column} = ?)",
            value,
        )

    def features(self, encoder: str, ids: Iterable[int]) -> dict[int, np.ndarray]:
        table = f"{self._kind}_features"
        select = f"SELECT {self._key}, vector FROM {table} WHERE encoder = ? AND {self._key} IN {LISTED}"
        return {key: from_blob(blob) for key, blob in self._db.rows(select, encoder, id_list(ids))}

    def put_features(self, encoder: str, ids: Sequence[int], rows: Iterable[np.ndarray]) -> None:
        """Skips a caption that was deleted in the meantime."""
        owners = "items" if self._kind == "picture" else "captions"
        with self._db.writing():
            self._db.run_many(
                f"INSERT OR REPLACE INTO {self._kind}_features SELECT id, ?, ? FROM {owners} WHERE id = ?",
                ((encoder, self._blob(row), key) for key, row in zip(ids, rows, strict=True)),
            )

    def code_table(self, model_id: int, n_bits: int) -> CodeTable:
        numbers = (self._key, *self._extra_columns)
        joined = ", ".join(f"group_concat({name})" for name in numbers)
        select = (
            f"SELECT group_concat(hex(code), ''), {joined} FROM (SELECT * FROM {self._kind}_codes "
            f"WHERE model_id = ? AND {self._key} > ? ORDER BY {self._key} LIMIT {_CODES_PER_QUERY})"
        )
        packed, last = bytearray(), 0
        chunks = [np.empty((len(numbers), 0), np.int64)]
        with self._db.snapshot():
            while (row := self._db.rows(select, model_id, last)[0])[0]:
                packed += bytes.fromhex(row[0])
                chunks.append(np.array([integers(column) for column in row[1:]]))
                last = int(chunks[-1][0, -1])
        ids, *others = np.concatenate(chunks, axis=1)
        item_ids, text_keys = others or (ids, ids)
        return CodeTable(ids, item_ids, text_keys, np.frombuffer(packed, np.uint8).reshape(-1, n_bits // 8))

    def drop_codes(self, model_id: int) -> bool:
        """Deletes one batch, so that other writers get their turn. False once none is left."""
        table = f"{self._kind}_codes"
        batch = f"SELECT {self._key} FROM {table} WHERE model_id = ?1 LIMIT {_CODES_PER_QUERY}"
        return (
            self._db.run(
                f"DELETE FROM {table} WHERE model_id = ?1 AND {self._key} IN ({batch})", model_id
            ).rowcount
            > 0
        )


class PictureVectors(Vectors):
    _kind, _key = "picture", "item_id"
    _present = "SELECT id FROM items WHERE is_picture AND removal IS NULL"

    def with_features(self, encoder: str) -> np.ndarray:
        return self._db.ids(f"{self._present} AND {_HAS_FEATURES}", encoder)

    def last_stored(self) -> int:
        """A mark for `are_many_after`. Pictures are not read in the order of their ids."""
        return self._db.value("SELECT max(rowid) FROM picture_features") or 0

    def are_many_after(self, encoder: str, mark: int, ratio: int) -> bool:
        """Whether pictures were stored after the mark, with at most `ratio` earlier ones for each."""

        def count(comparison: str, most: int) -> int:
            return self._db.value(
                "SELECT count(*) FROM (SELECT 1 FROM picture_features CROSS JOIN items ON id = item_id "
                f"WHERE picture_features.rowid {comparison} ? AND encoder = ? AND removal IS NULL LIMIT ?)",
                mark,
                encoder,
                most,
            )

        if mark > self.last_stored():  # a purge has renumbered the rows
            return True
        later = count(">", -1)
        return later > 0 and count("<=", ratio * later + 1) <= ratio * later

    def put_codes(self, model_id: int, ids: Sequence[int], codes: np.ndarray) -> None:
        with self._db.writing():
            rows = ((model_id, key, code.tobytes()) for key, code in zip(ids, codes, strict=True))
            self._db.run_many("INSERT OR REPLACE INTO picture_codes VALUES (?, ?, ?)", rows)

    def codes(self, model_id: int, item_ids: Iterable[int]) -> dict[int, bytes]:
        select = f"SELECT item_id, code FROM picture_codes WHERE model_id = ? AND item_id IN {LISTED}"
        return dict(self._db.rows(select, model_id, id_list(item_ids)))

    def forget(self, item_id: int) -> None:
        """For a picture whose file has changed."""
        with self._db.writing():
            self._db.run("DELETE FROM picture_features WHERE item_id = ?", item_id)
            self._db.run(
                "DELETE FROM picture_codes WHERE model_id IN (SELECT id FROM models) AND item_id = ?", item_id
            )
            self._db.content_changed()


class CaptionVectors(Vectors):
    _kind, _key = "caption", "caption_id"
    _present = "SELECT id FROM captions WHERE item_id NOT IN (SELECT id FROM items WHERE removal IS NOT NULL)"
    _extra_columns = ("item_id", "text_key")
    _blob = staticmethod(compact_blob)  # at five to a picture, exact ones would be a third of a collection

    def copy_codes(self, source_id: int, model_id: int, ids: Iterable[int]) -> None:
        with self._db.writing():
            self._db.run(
                "INSERT OR REPLACE INTO caption_codes SELECT ?, caption_id, item_id, text_key, code "
                f"FROM caption_codes WHERE model_id = ? AND caption_id IN {LISTED}",
                model_id,
                source_id,
                id_list(ids),
            )

    def put_codes(self, model_id: int, texts: dict[int, str], codes: np.ndarray) -> None:
        rows = [
            (model_id, _text_key(text), code.tobytes(), key)
            for (key, text), code in zip(texts.items(), codes, strict=True)
        ]
        with self._db.writing():
            insert = (
                "INSERT OR REPLACE INTO caption_codes SELECT ?, id, item_id, ?, ? FROM captions WHERE id = ?"
            )
            self._db.run_many(insert, rows)

    def codes(self, model_id: int, item_ids: Iterable[int]) -> dict[int, bytes]:
        """The code of each item's first caption."""
        select = (
            "SELECT captions.item_id, code FROM captions CROSS JOIN caption_codes ON caption_id = id "
            f"WHERE model_id = ? AND position = 0 AND captions.item_id IN {LISTED}"
        )
        return dict(self._db.rows(select, model_id, id_list(item_ids)))


def _text_key(text: str) -> int:
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=7).digest())
