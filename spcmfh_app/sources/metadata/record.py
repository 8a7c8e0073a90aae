"""What the JSON record of one picture says, to judge by its keys and by what they hold."""

import re
from collections.abc import Iterator
from typing import Any

from spcmfh_app.sources.limits import MAX_NESTING
from spcmfh_app.sources.metadata.descriptions import Descriptions
from spcmfh_app.sources.metadata.facts import Facts, camera_name, moment
from spcmfh_app.sources.names import is_picture_name
from spcmfh_app.sources.text.headings import Role, role_of
from spcmfh_app.sources.text.machine import is_instruction
from spcmfh_app.sources.text.records import is_conversation, texts_in

_TAKEN = re.compile(r"taken|(date|time)_?original|original_?(date|time)|capture_?(date|time)", re.IGNORECASE)
_AUTOMATIC = ("imagedescription", "usercomment", "comment")
_PROSE_WORDS = 4


def read_record(record: dict[str, Any]) -> tuple[Descriptions, Facts]:
    said, unnamed, times, camera = Descriptions(), [], [], {}
    for key, value, depth in _fields(record, 0):
        role, name = role_of(key), key.lower()
        if _TAKEN.search(key):
            times.append(moment(value.get("timestamp") if isinstance(value, dict) else value))
        elif name in ("make", "model") and isinstance(value, str):
            camera[name] = value
        elif name in _AUTOMATIC:
            said.automatic += texts_in(value)
        elif role is Role.KEYWORDS or name == "people":
            said.keywords += texts_in(value)
        elif role is Role.CAPTION or is_conversation(value) or (name == "name" and not depth):
            texts = [text for text in texts_in(value) if not is_picture_name(text)]
            said.prose += [text for text in texts if "prompt" not in name or not is_instruction(text)]
        elif role in (Role.UNKNOWN, Role.REMARK) and isinstance(value, str) and not depth:
            unnamed.append(value)
    # A dump of all of a file's tags has many wordy ones, and names its descriptions.
    if not any(said.prose + said.automatic) and "SourceFile" not in record:
        prose = [text for text in unnamed if len(text.split()) >= _PROSE_WORDS and not is_instruction(text)]
        said.prose += sorted(prose, key=len)[-1:]
    name_of_camera = camera_name(camera["make"], camera.get("model", "")) if "make" in camera else None
    return said, Facts(next(filter(None, times), None), name_of_camera)


def _fields(record: dict[str, Any], depth: int) -> Iterator[tuple[str, Any, int]]:
    """Also those of its groups, but not of what is about something else, such as its owner or album."""
    for key, value in record.items():
        key = key.rpartition(":")[2].strip()  # ExifTool may put the group in front
        yield key, value, depth
        is_group = role_of(key) in (Role.UNKNOWN, Role.PICTURE) and "comment" not in key.lower()
        if isinstance(value, dict) and is_group and depth < MAX_NESTING:
            yield from _fields(value, depth + 1)
