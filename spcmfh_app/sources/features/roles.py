"""What each array of a feature file is for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from spcmfh_app.errors import InputError

LABELS = "labels"
GROUPS = "groups"
INDICES = "indices"  # the row numbers of one split
SPLITS = ("all", "train", "query", "database")

_SPLIT_NAMES = {split: split for split in SPLITS} | {"test": "query", "db": "database"}
_LAYOUTS = ("rows", "columns")


@dataclass(frozen=True)
class Role:
    content: str  # LABELS, GROUPS, INDICES, or the name of a modality
    split: str = "all"
    samples_in: str | None = None  # "rows" or "columns"; None lets the shapes decide

    def __post_init__(self) -> None:
        if not self.content or self.split not in SPLITS or self.samples_in not in (None, *_LAYOUTS):
            raise _not_a_role(str(self))

    @classmethod
    def parse(cls, text: str) -> "Role":
        """From `image`, `labels:query` or `text:train:columns`."""
        content, *options = (part.strip() for part in text.split(":"))
        splits = [_SPLIT_NAMES[option] for option in options if option in _SPLIT_NAMES]
        layouts = [option for option in options if option in _LAYOUTS]
        if len(splits) > 1 or len(layouts) > 1 or len(splits) + len(layouts) < len(options):
            raise _not_a_role(text)
        content = {"label": LABELS, "group": GROUPS}.get(content.lower().removesuffix("s"), content)
        return cls(content, splits[0] if splits else "all", layouts[0] if layouts else None)

    @property
    def is_modality(self) -> bool:
        return self.content not in (LABELS, GROUPS, INDICES)

    def __str__(self) -> str:
        split = None if self.split == "all" else self.split
        return ":".join(filter(None, (self.content, split, self.samples_in)))


# By array name. Arrays that it does not name are not read.
Assignment: TypeAlias = Mapping[str, Role]


def modalities_of(assignment: Assignment) -> list[str]:
    """Image first and text second, whatever the order in the file."""
    names = dict.fromkeys(role.content for role in assignment.values() if role.is_modality)
    return sorted(names, key=lambda name: {"image": 0, "text": 1}.get(name, 2))


def _not_a_role(text: str) -> InputError:
    return InputError(
        f"'{text}' is not a role: write a modality's name, labels, groups or indices, "
        "then if needed :train, :query or :database, and :rows or :columns."
    )
