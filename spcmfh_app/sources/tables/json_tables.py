"""Caption files in JSON: records that name a picture, at any depth, and the layouts that join by a key."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain, count
from typing import Any

from spcmfh_app.jobs import Job
from spcmfh_app.sources.limits import MAX_JSON_VALUES, MAX_NESTING
from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.sources.tables.grid import ITEM_SEPARATOR, Grid, check_size, collect_rows
from spcmfh_app.sources.tables.references import looks_like_picture
from spcmfh_app.sources.text import clean_caption
from spcmfh_app.sources.text.headings import Role, role_of
from spcmfh_app.sources.text.records import is_conversation, is_turn, texts_in

Record = dict[str, Any]

_DECODER = json.JSONDecoder(strict=False)  # people paste tabs and line ends into strings


def read_json(text: str, path: str, job: Job, *, by_line: bool) -> Grid | None:
    """None for sound JSON that holds no table."""
    if sum(map(text.count, ",[{")) > MAX_JSON_VALUES:
        raise UnreadableError(path, f"it has more than the limit of {MAX_JSON_VALUES:,} values")
    if by_line:
        check_size(path, text.count("\n"), 0, 0)
    try:
        documents = list(_documents(text, path, job))
    except json.JSONDecodeError as error:
        where = f"line {error.lineno:,}, column {error.colno:,}"
        raise UnreadableError(path, f"it is not valid JSON at {where}") from error
    except (ValueError, RecursionError) as error:
        raise UnreadableError(path, "its JSON is nested too deeply or holds too long a number") from error
    if len(documents) != 1 or (by_line and isinstance(documents[0][1], dict)):
        return _from_records("JSON Lines", documents, path, job)
    document = documents[0][1]
    if isinstance(document, list):
        return _from_records("JSON", enumerate(document, 1), path, job)
    if not isinstance(document, dict):
        return None
    images, annotations = _records(document.get("images")), _records(document.get("annotations"))
    if images and any("caption" in note and "image_id" in note for note in annotations):
        return _fixed("COCO JSON", _coco(images, annotations), path, job)
    if any("sentences" in image for image in images):
        return _fixed("Karpathy JSON", _karpathy(images), path, job)
    lists = [value for key, value in document.items() if not looks_like_picture(key) and _records(value)]
    if naming := [items for items in lists if any(map(_names_picture, _records(items)[:100]))]:
        return _from_records("JSON", enumerate(chain.from_iterable(naming), 1), path, job)
    if not any(map(looks_like_picture, document)):
        found = list(_within(document, {}, 0)) or ([document] if _names_picture(document) else None)
        return _from_records(
            "JSON", enumerate(found or images or max(lists, key=len, default=[]), 1), path, job
        )
    records = (
        {"image": name, **(value if isinstance(value, dict) else {"caption": value})}
        for name, value in document.items()
    )
    return _from_records("JSON", enumerate(records, 1), path, job)


def _documents(text: str, path: str, job: Job) -> Iterator[tuple[int, object]]:
    """Each JSON value in the text with its line, so that a document and JSON Lines are read alike."""
    position, line = 0, 1
    for number in count():
        check_size(path, number, 0, 0)
        start = position
        while start < len(text) and text[start] in " \t\n\x1e":
            start += 1
        if start == len(text):
            return
        line += text.count("\n", position, start)
        document, position = _DECODER.raw_decode(text, start)
        yield line, document
        line += text.count("\n", start, position)
        job.check()


def _records(value: object) -> list[Record]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _coco(images: list[Record], annotations: list[Record]) -> Iterator[list[str]]:
    names: dict[str, str] = {}
    for image in images:
        key, name = _cell(image.get("id")), _cell(image.get("file_name") or image.get("coco_url"))
        names[key] = name if names.get(key, name) == name else ""  # an id given twice names neither
    for note in annotations:
        key = _cell(note.get("image_id"))
        yield [names.get(key) or f"image_id {key}", _cell(note.get("caption"))]


def _karpathy(images: list[Record]) -> Iterator[list[str]]:
    for number, image in enumerate(images, 1):
        folder, name = image.get("filepath"), image.get("filename") or image.get("file_name")
        parts = (_cell(folder).strip(), _cell(name).strip())
        yield ["/".join(filter(None, parts)) or f"image {number}", _cell(image.get("sentences"))]


def _fixed(format: str, rows: Iterable[list[str]], path: str, job: Job) -> Grid:
    return Grid(format, ["image", "caption"], collect_rows(enumerate(rows, 1), path, job), fixed=True)


def _from_records(format: str, items: Iterable[tuple[int, object]], path: str, job: Job) -> Grid | None:
    records, nested = [], []
    for line, item in items:
        job.check()
        if isinstance(item, dict) and not _names_picture(item) and (inner := list(_naming(item, {}, 0))):
            nested += [(line, record) for record in inner]
        elif isinstance(item, dict | list):
            records.append((line, _flat(item)))
    if nested:  # posts that show no picture are no texts of the collection
        records = [(line, record) for line, record in records if _names_picture(record)]
        records = sorted(records + nested, key=lambda record: record[0])
    columns = list(dict.fromkeys(key for _, record in records for key in record))
    if not columns:
        return None
    check_size(path, len(records), len(columns), len(records) * len(columns))
    rows = ((line, [record.get(key, "") for key in columns]) for line, record in records)
    return Grid(format, columns, collect_rows(rows, path, job))


def _names_picture(record: Record) -> bool:
    values = (value[0] if isinstance(value, list) and value else value for value in record.values())
    return any(isinstance(value, str) and looks_like_picture(value) for value in values)


def _naming(record: Record, around: dict[str, str], depth: int) -> Iterator[dict[str, str]]:
    """The records in or below this one that name a picture. What they leave empty, those around them fill."""
    if _names_picture(record):
        yield around | {key: cell for key, cell in _flat(record).items() if cell or key not in around}
        return
    holders = [key for key, value in record.items() if _holds_picture(value, depth)]
    if holders and not is_turn(record):
        own = {key: value for key, value in record.items() if key not in holders or is_conversation(value)}
        around = around | {key: cell for key, cell in _flat(own).items() if cell}
    yield from _within({key: record[key] for key in holders}, around, depth)


def _within(record: Record, around: dict[str, str], depth: int) -> Iterator[dict[str, str]]:
    for key, value in record.items():
        if depth < MAX_NESTING and role_of(key) not in (Role.PREVIEW, Role.OTHER):
            for inner in _records(value if isinstance(value, list) else [value]):
                yield from _naming(inner, around, depth + 1)


def _holds_picture(value: object, depth: int) -> bool:
    return depth < MAX_NESTING and any(
        _names_picture(record) or any(_holds_picture(inner, depth + 1) for inner in record.values())
        for record in _records(value if isinstance(value, list) else [value])
    )


def _flat(item: Record | list[Any]) -> dict[str, str]:
    if isinstance(item, list):
        return {f"Column {number}": _cell(value) for number, value in enumerate(item, 1)}
    flat: dict[str, str] = {}
    for key, value in item.items():
        if is_conversation(value):
            flat["answer"] = _cell(value)
        elif isinstance(value, dict):
            flat |= {clean_caption(f"{key}.{inner}"): _cell(part) for inner, part in value.items()}
        else:
            flat[clean_caption(key)] = _cell(value)
    return flat


def _cell(value: object) -> str:
    if isinstance(value, list) and value and all(isinstance(item, int) for item in value):
        return ITEM_SEPARATOR.join(map(str, value))
    if isinstance(value, list | dict):
        return ITEM_SEPARATOR.join(texts_in(value))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
