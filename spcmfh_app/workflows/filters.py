"""Which items pass a query's filters."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from spcmfh_app.library.catalogue import Catalogue
from spcmfh_app.library.folding import fold
from spcmfh_app.workflows.folders import EmptyFolderError, readings
from spcmfh_app.workflows.language import date_range
from spcmfh_app.workflows.query import Filter


@dataclass(frozen=True)
class Overview:
    """What there is to filter by, with the number of pictures of each."""

    days: dict[date, int]  # rising
    cameras: dict[str, int]  # the most used first


def overview(catalogue: Catalogue) -> Overview:
    days, counts = np.unique(catalogue.days[catalogue.present & (catalogue.days > 0)], return_counts=True)
    dates = (date(day // 10_000, day // 100 % 100, day % 100) for day in days.tolist())
    cameras = catalogue.cameras
    uses = np.bincount(cameras.of_item[catalogue.present], minlength=len(cameras.names))
    used = [number for number in np.argsort(-uses, kind="stable") if number and uses[number]]
    return Overview(
        dict(zip(dates, counts.tolist(), strict=True)), {cameras.names[n]: int(uses[n]) for n in used}
    )


def passing(catalogue: Catalogue, filters: tuple[Filter, ...]) -> np.ndarray:
    """A mask by item id. What lacks a date or a camera passes only the negated filter."""
    passed = catalogue.present
    for each in filters:
        held = _TESTS[each.kind](catalogue, each.value)
        passed = passed & (held if each.wanted else ~held)
    return passed


def remarks(catalogue: Catalogue, filters: tuple[Filter, ...]) -> list[str]:
    """Why a filter lets nothing pass, where the user could not tell."""
    lines = []
    for each in filters:
        if each.kind == "date" and not catalogue.days.any():
            lines.append("No picture here says when it was taken.")
        elif each.kind == "camera" and not _by_camera(catalogue, each.value).any():
            lines.append(f"No picture here names the camera “{each.value}”.")
    return list(dict.fromkeys(lines))


def _by_date(catalogue: Catalogue, value: str) -> np.ndarray:
    first, last = map(_number, date_range(value))
    return (catalogue.days >= first) & (catalogue.days <= last)


def _number(day: date) -> int:
    return day.year * 10_000 + day.month * 100 + day.day


def _by_camera(catalogue: Catalogue, value: str) -> np.ndarray:
    """Makers are careless with spaces and hyphens, so these do not count."""
    wanted = ["".join(fold(part)) for part in value.split()]
    names = ("".join(fold(name)) for name in catalogue.cameras.names)
    return catalogue.cameras.items([_has_in_order(name, wanted) for name in names])


def _has_in_order(name: str, parts: list[str]) -> bool:
    for part in filter(None, parts):
        _, found, name = name.partition(part)
        if not found:
            return False
    return True


def _by_folder(catalogue: Catalogue, value: str) -> np.ndarray:
    for is_meant in readings(value, list(catalogue.collection.sources())):
        chosen = list(map(is_meant, catalogue.folders.names))
        if any(chosen):
            if ((held := catalogue.folders.items(chosen)) & catalogue.present).any():
                return held
            break
    raise EmptyFolderError(value)


def _by_state(catalogue: Catalogue, value: str) -> np.ndarray:
    if value == "offline":
        return catalogue.offline
    return catalogue.captioned if value == "captioned" else ~catalogue.captioned


_TESTS = {"date": _by_date, "camera": _by_camera, "folder": _by_folder, "is": _by_state}
