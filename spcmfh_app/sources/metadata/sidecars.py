"""Reading the small files of a collection: a picture's sidecars, and texts that stand alone."""

import json
import os
import re
from contextlib import suppress
from functools import lru_cache
from itertools import islice

from spcmfh_app.sources.folders.pairing import TAKEOUT_NAME_CHARS, original_stem, takeout_key
from spcmfh_app.sources.limits import MAX_CAPTION_CHARS, MAX_TEXT_BYTES
from spcmfh_app.sources.metadata.descriptions import Descriptions
from spcmfh_app.sources.metadata.facts import Facts
from spcmfh_app.sources.metadata.record import read_record
from spcmfh_app.sources.metadata.xmp import read_xmp
from spcmfh_app.sources.names import TEXT_SUFFIXES, split_suffix
from spcmfh_app.sources.reading import UnreadableError, read_bytes
from spcmfh_app.sources.text import TOO_LONG, clean_caption, decode_surely, fold
from spcmfh_app.sources.text.decoding import bytes_of, decode_together, is_undecided, undecided
from spcmfh_app.sources.text.machine import is_annotation
from spcmfh_app.sources.text.mending import mend

_NEIGHBOURS = 200
_NEIGHBOUR_BYTES = 2**16


def read_sidecar(path: str, picture_name: str, code_page: str | None) -> tuple[Descriptions, Facts]:
    data = read_bytes(path, MAX_TEXT_BYTES)
    suffix = split_suffix(path)[1]
    if not data.strip():
        return Descriptions(), Facts()
    if suffix == ".xmp":
        return read_xmp(data, path, code_page)
    if suffix == ".json":
        return _read_json(decode_surely(data, path, code_page), path, picture_name)
    text = undecided(data, path, code_page)
    if len(text) > MAX_CAPTION_CHARS:
        if not _holds_boxes(text):
            raise UnreadableError(path, TOO_LONG)
        text = ""
    return Descriptions(lines=[text]), Facts()


def read_text_item(path: str, encoding: str | None = None) -> str:
    """A whole text file as one caption. The `InputError` that it raises has a `reason`."""
    text = undecided(read_bytes(path, MAX_TEXT_BYTES), path, encoding)
    if is_undecided(text):
        folder = os.path.dirname(path)
        decoded = decode_together([bytes_of(text), *_undecided_in(folder, _stamp(folder))])[0]
        text = decoded.surely(path)
    if _holds_boxes(text):
        raise UnreadableError(path, "it holds only rows of numbers")
    text = clean_caption(mend(text) if len(text) <= 4 * MAX_CAPTION_CHARS else text)
    if not text:
        raise UnreadableError(path, "the file is empty")
    if len(text) > MAX_CAPTION_CHARS:
        raise UnreadableError(path, TOO_LONG)
    return text


def _holds_boxes(text: str) -> bool:
    lines = [line for line in text[:20_000].split("\n") if line.strip()]
    return 2 * sum(map(is_annotation, lines)) > len(lines)


def _stamp(folder: str) -> int:
    try:
        return os.stat(folder).st_mtime_ns
    except OSError:
        return 0


@lru_cache(maxsize=4)
def _undecided_in(folder: str, stamp: int) -> list[bytes]:
    """The evidence that a folder's text files give of its code page. `stamp` makes the cache expire."""
    samples = []
    with suppress(OSError):
        texts = (name for name in sorted(os.listdir(folder)) if split_suffix(name)[1] in TEXT_SUFFIXES)
        for name in islice(texts, _NEIGHBOURS):
            with suppress(UnreadableError):
                text = undecided(read_bytes(os.path.join(folder, name), _NEIGHBOUR_BYTES), name, None)
                samples += [bytes_of(text)] * is_undecided(text)
    return samples


def _read_json(text: str, path: str, picture_name: str) -> tuple[Descriptions, Facts]:
    try:
        record = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise UnreadableError(path, f"it is not valid JSON at line {error.lineno:,}") from error
    except (ValueError, RecursionError) as error:
        raise UnreadableError(path, "its JSON is nested too deeply or holds too long a number") from error
    if isinstance(record, list) and len(record) == 1 and isinstance(record[0], dict):
        record = record[0]
    if not isinstance(record, dict):
        record = {"captions": record}
    if _is_for_another_picture(record.get("title"), os.path.basename(path), picture_name):
        record = {}
    said, facts = read_record(record)
    if any(len(caption) > MAX_CAPTION_CHARS for caption in said.prose):
        raise UnreadableError(path, TOO_LONG)
    # Exports repeat the file's name as its title. An escape may leave half a character.
    said.prose = [text for text in said.prose if text != split_suffix(picture_name)[0]]
    return said.map(lambda text: text.encode("utf-8", "ignore").decode()), facts


def _is_for_another_picture(title: object, sidecar_name: str, picture_name: str) -> bool:
    """Long names that begin alike are cut to the same sidecar name, but its title is whole."""
    if not isinstance(title, str) or len(takeout_key(sidecar_name)[0]) < TAKEOUT_NAME_CHARS:
        return False
    # Takeout replaces punctuation in file names.
    whole, own = (re.sub(r"[\W_]", "", name) for name in (fold(title), original_stem(picture_name)))
    return not whole.startswith(own)
