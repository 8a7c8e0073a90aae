"""What a collection or a model file keeps of a two-tower model: its identity, and where its files were."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from spcmfh_app.encoders.hub import COMMIT, REPOSITORY, snapshots_folder
from spcmfh_app.encoders.registry import TWO_TOWER_PREFIX
from spcmfh_app.encoders.two_tower.layout import is_inside


@dataclass(frozen=True)
class Record:
    files: Mapping[str, Mapping[str, Any]]  # `size` and `sha256`, by path within the model
    width: int
    side: int  # of the pictures that it sees
    folder: str | None = None
    repository: str | None = None
    commit: str | None = None

    @cached_property
    def name(self) -> str:
        """The same for the same files, wherever they are."""
        checksums = sorted((path, file["sha256"]) for path, file in self.files.items())
        return TWO_TOWER_PREFIX + hashlib.sha256(json.dumps(checksums).encode()).hexdigest()[:20]

    @property
    def title(self) -> str:
        return self.repository or Path(self.folder or "").name

    @property
    def place(self) -> Path:
        return (
            Path(self.folder)
            if self.folder
            else snapshots_folder(self.repository or "") / (self.commit or "")
        )

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        """Raises `ValueError` for a record that could lead outside a model's folder."""
        try:
            record = cls(**values)
            is_sound = (
                all(
                    is_inside(path) and file["size"] >= 0 and file["sha256"]
                    for path, file in record.files.items()
                )
                and all(isinstance(number, int) and number > 0 for number in (record.width, record.side))
                and isinstance(record.folder or "", str)
                and (
                    record.folder
                    or (REPOSITORY.fullmatch(values["repository"]) and COMMIT.fullmatch(values["commit"]))
                )
            )
        except (TypeError, KeyError, AttributeError):
            is_sound = False
        if not is_sound:
            raise ValueError("not the record of a two-tower model")
        return record
