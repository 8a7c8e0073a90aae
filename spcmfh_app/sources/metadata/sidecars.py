"""Reading the small files of a collection: a picture's sidecars, and texts that stand alone."""

import json
import os
import re

from spcmfh_app.sources.folders.pairing import TAKEOUT_NAME_CHARS, original_stem, takeout_key
from spcmfh_app.sources.found import FoundPicture, Skipped
from spcmfh_app.sources.limits import MAX_CAPTION_CHARS, MAX_TEXT_BYTES
from spcmfh_app.sources.metadata.descriptions import Descriptions
from spcmfh_app.sources.metadata.xmp import read_xmp
from spcmfh_app.sources.names import split_suffix
from spcmfh_app.sources.reading import UnreadableError, read_bytes
from spcmfh_app.sources.text import TOO_LONG, clean_caption, decode_surely, fold

# Detection data sets keep their boxes in same-name text files.
_BOX = re.compile(r"\d+( -?[\d.]+(e-?\d+)?){4,}")


def read_sidecars(picture: FoundPicture) -> tuple[list[str], list[Skipped]]:
    """The captions in a picture's sidecars, without repeats, and the sidecars that could not be read."""
    captions: list[str] = []
    skipped = []
    for path in picture.sidecars:
        try:
            captions += _read_sidecar(path, os.path.basename(picture.path))
        except UnreadableError as error:
            skipped.append(Skipped(path, error.reason))
    return list(dict.fromkeys(captions)), skipped


def read_text_item(path: str, encoding: str | None = None) -> str:
    """A whole text file as one caption. The `InputError` that it raises has a `reason`."""
    text = clean_caption(decode_surely(read_bytes(path, MAX_TEXT_BYTES), path, encoding))
    if not text:
        raise UnreadableError(path, "the file is empty")
    if len(text) > MAX_CAPTION_CHARS:
        raise UnreadableError(path, TOO_LONG)
    return text


def _read_sidecar(path: str, picture_name: str) -> list[str]:
    data = read_bytes(path, MAX_TEXT_BYTES)
    suffix = split_suffix(path)[1]
    if not data.strip():
        return []
    if suffix == ".xmp":
        return read_xmp(data, path).captions()
    text = decode_surely(data, path)
    if suffix == ".json":
        return _json_captions(text, path, picture_name)
    lines = [line for line in map(clean_caption, text.split("\n")) if line]
    captions = [line for line in lines if not _BOX.fullmatch(line)]
    if sum(map(len, captions)) > MAX_CAPTION_CHARS:
        raise UnreadableError(path, TOO_LONG)
    return captions


def _json_captions(text: str, path: str, picture_name: str) -> list[str]:
    try:
        record = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno:,}" if isinstance(error, json.JSONDecodeError) else ""
        raise UnreadableError(path, f"it is not valid JSON{where}") from error
    if not isinstance(record, dict):
        return []
    fields = {key.strip().lower(): value for key, value in record.items()}
    if _is_for_another_picture(fields.get("title"), os.path.basename(path), picture_name):
        return []

    def strings(*keys: str) -> list[str]:
        values = [fields.get(key) for key in keys]
        items = [item for value in values for item in (value if isinstance(value, list) else [value])]
        return [item for item in items if isinstance(item, str)]

    # Not "title": Takeout keeps the file's name there.
    prose = strings("description", "caption", "captions")
    if any(len(caption) > MAX_CAPTION_CHARS for caption in prose):
        raise UnreadableError(path, TOO_LONG)
    return Descriptions(prose, strings("tags", "keywords")).captions()


def _is_for_another_picture(title: object, sidecar_name: str, picture_name: str) -> bool:
    """Long names that begin alike are cut to the same sidecar name, but its title is whole."""
    if not isinstance(title, str) or len(takeout_key(sidecar_name)[0]) < TAKEOUT_NAME_CHARS:
        return False
    # Takeout replaces punctuation in file names.
    whole, own = (re.sub(r"[\W_]", "", name) for name in (fold(title), original_stem(picture_name)))
    return not whole.startswith(own)
