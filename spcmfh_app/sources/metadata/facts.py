"""When a picture was taken, with what, and how large it is."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from spcmfh_app.sources.text import clean_caption
from spcmfh_app.sources.text.cleaning import word_set

_MOMENT = re.compile(r"\s*(\d{4})(?:[-:/.](\d\d)(?:[-:/.](\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d))?)?)?)?(?!\d)")
_FIRST_PHOTOGRAPH = 1826
_COMPANY = word_set("co company corp corporation electronics imaging inc ltd optical techwin")
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Facts:
    taken: str | None = None  # as 2019-07-04T10:11:12, by the camera's clock
    camera: str | None = None
    width: int | None = None  # upright
    height: int | None = None
    orientation: int = 1  # as EXIF numbers it


def moment(value: object) -> str | None:
    """From a date as EXIF or XMP write it, or from seconds since 1970, which give it in UTC."""
    text = str(value)[:40]
    with suppress(ValueError, OverflowError):
        if re.fullmatch(r"-?\d{6,10}(\.\d*)?|\d{12,13}", text):
            seconds = int(float(text))
            return (_EPOCH + timedelta(seconds=seconds // 1000 if seconds > 10**11 else seconds)).isoformat()
        if (match := _MOMENT.match(text)) and int(match[1]) >= _FIRST_PHOTOGRAPH:
            year, month, day = (int(part or 1) for part in match.groups()[:3])
            hour, minute, second = (int(part or 0) for part in match.groups()[3:])
            return datetime(year, month, day, hour, minute, second).isoformat()
    return None


def camera_name(make: str, model: str) -> str | None:
    """The model, after the make unless it names the make itself."""
    make, model = (clean_caption(text.partition("\0")[0])[:100].strip("<>") for text in (make, model))
    words = re.findall(r"[\w-]+", make)
    if not model or not words or set(re.findall(r"[\w-]+", model.lower())) & {word.lower() for word in words}:
        return model or make or None
    return f"{' '.join(word for word in words if word.lower() not in _COMPANY) or words[0]} {model}"
