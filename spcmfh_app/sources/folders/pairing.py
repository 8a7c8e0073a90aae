"""Which files in a folder are the sidecars of which pictures, judged by their names alone."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from spcmfh_app.sources.names import SIDECAR_SUFFIXES, split_suffix
from spcmfh_app.sources.text import fold

# Google Takeout names a sidecar `<picture>.supplemental-metadata`, cuts that to this length, and then adds
# the number of a duplicate and `.json`. An edited copy shares the sidecar of its original.
TAKEOUT_NAME_CHARS = 46
_TAKEOUT_TAIL = "supplemental-metadata"
_EDITED = re.compile(
    r"-(edited|effects|bearbeitet|modifié|editado|ha editado|modificato|bewerkt|edytowane|redigerad|編集済み)"
    r"(?=(\(\d+\))?$)"
)
_NUMBERED = re.compile(r"(.*)(\(\d+\))")


@dataclass
class Pairing:
    sidecars: dict[str, list[str]] = field(default_factory=dict)  # by picture
    ambiguous: dict[str, list[str]] = field(default_factory=dict)  # by sidecar, the pictures that it fits


def pair_sidecars(pictures: Sequence[str], others: Sequence[str]) -> Pairing:
    """All are names within one folder. A sidecar whose name fits two pictures goes to neither."""
    sidecars = sorted(name for name in others if split_suffix(name)[1] in SIDECAR_SUFFIXES)
    if not sidecars:
        return Pairing()
    exact: dict[str, list[str]] = defaultdict(list)
    for picture in pictures:
        exact[picture].append(picture)
        exact[split_suffix(picture)[0]].append(picture)
    folded: dict[str, list[str]] = defaultdict(list)
    for name, owners in exact.items():
        folded[fold(name)] += owners

    paired: dict[str, list[str]] = defaultdict(list)
    takeout: dict[tuple[str, str], list[str]] = defaultdict(list)
    ambiguous, described = {}, set()
    for sidecar in sidecars:
        stem, suffix = split_suffix(sidecar)
        owners = exact.get(stem) or folded.get(fold(stem), [])
        if stem in owners:  # `a.jpg.txt` is for `a.jpg`, not for `a.jpg.png`
            owners = [stem]
        if len(owners) > 1:
            ambiguous[sidecar] = owners
            continue
        if owners:
            paired[owners[0]].append(sidecar)
        if suffix == ".json":
            described.update(owners)
            takeout[takeout_key(sidecar)].append(sidecar)
    if takeout:
        for picture in set(pictures) - described:
            if key_found := next((key for key in _takeout_keys(picture) if key in takeout), None):
                paired[picture] += takeout[key_found]
    return Pairing(dict(paired), ambiguous)


def takeout_key(sidecar: str) -> tuple[str, str]:
    """The picture's name, as far as the sidecar's name keeps it, and its number as a duplicate."""
    name, number = _split_number(fold(split_suffix(sidecar)[0]))
    head, dot, tail = name.rpartition(".")
    return (head if dot and _TAKEOUT_TAIL.startswith(tail) else name), number


def original_stem(picture: str) -> str:
    """The stem without what Takeout adds for an edited copy or a duplicate."""
    return _split_number(_EDITED.sub("", fold(split_suffix(picture)[0])))[0]


def _takeout_keys(picture: str) -> Iterator[tuple[str, str]]:
    stem, suffix = split_suffix(fold(picture))
    for version in dict.fromkeys((stem, _EDITED.sub("", stem))):
        for name, number in dict.fromkeys(((version, ""), _split_number(version))):
            yield name + suffix, number
            # The cut must not take away a duplicate's number, or it would get its namesake's caption.
            if number or not _NUMBERED.fullmatch(version):
                yield (name + suffix)[:TAKEOUT_NAME_CHARS].removesuffix("."), number
            yield name, number


def _split_number(stem: str) -> tuple[str, str]:
    numbered = _NUMBERED.fullmatch(stem)
    return (numbered[1], numbered[2]) if numbered else (stem, "")
