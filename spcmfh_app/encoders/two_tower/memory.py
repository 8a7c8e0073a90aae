"""What this user's computer has learnt about two-tower models: where they are, and which have failed."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from spcmfh_app.encoders.two_tower.record import Record
from spcmfh_app.errors import SPCMFHError
from spcmfh_app.files import replacing
from spcmfh_app.locations import home_folder


def remembered(key: str) -> Record | None:
    """`key` is a model's identity, or the repository that gave it."""
    with suppress(ValueError):
        return Record.from_json(_read(key).get("record", {}))
    return None


def remember(key: str, record: Record) -> None:
    _write(key, {"record": record.to_json()})


def failure(repository: str) -> str | None:
    return _read(repository).get("failure")


def remember_failure(repository: str, sentence: str) -> None:
    _write(repository, {"failure": sentence})


def note_named_by_user(repository: str) -> None:
    _write(f"{repository} by the user", {})


def was_named_by_user(repository: str) -> bool:
    return bool(_read(f"{repository} by the user"))


def _path(key: str) -> Path:
    return home_folder() / "encoders" / f"{hashlib.sha256(key.encode()).hexdigest()[:20]}.json"


def _read(key: str) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(_path(key).read_bytes()))
    return {}


def _write(key: str, values: dict[str, Any]) -> None:
    with suppress(OSError, SPCMFHError):  # what is not remembered is found out again
        _path(key).parent.mkdir(parents=True, exist_ok=True)
        with replacing(_path(key)) as scratch:
            scratch.write_text(json.dumps({"key": key} | values, indent=1), "ascii")
