"""Which files in a folder are the sidecars of which pictures, judged by their names alone."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from spcmfh_app.sources.folders.listing import Listing
from spcmfh_app.sources.names import SIDECAR_SUFFIXES, split_suffix
from spcmfh_app.sources.text import fold

# Google Takeout names a sidecar `<picture>.supplemental-metadata`, cuts that to this length, and then adds
# the number of a duplicate and `.json`. An edited copy shares the sidecar of its original.
TAKEOUT_NAME_CHARS = 46
_TAKEOUT_TAIL = "supplemental-metadata"
# The mark of an edited copy is a word or two in the account's language.
_EDITED = re.compile(r"-[^\W\d_]{2,}( [^\W\d_]+){0,2}(?=(\(\d+\))?$)")
_NUMBERED = re.compile(r"(.*)(\(\d+\))")


@dataclass
class Pairing:
    sidecars: dict[str, list[str]] = field(default_factory=dict)  # by picture
    ambiguous: dict[str, list[str]] = field(default_factory=dict)  # by sidecar, the pictures that it fits


def pair_sidecars(pictures: Sequence[str], others: Sequence[str], stand_ins: Mapping[str, str]) -> Pairing:
    """All are bare names. A sidecar whose name fits two pictures goes to neither.

    The sidecars of a key of `stand_ins` go to its value.
    """
    sidecars = [(name, *parts) for name in others if (parts := split_suffix(name))[1] in SIDECAR_SUFFIXES]
    if not sidecars:
        return Pairing()
    exact: dict[str, list[str]] = defaultdict(list)
    for picture in pictures:
        owner = stand_ins.get(picture, picture)
        exact[picture].append(owner)
        if owner not in (namesakes := exact[picture.rpartition(".")[0]]):
            namesakes.append(owner)
    folded: dict[str, list[str]] = defaultdict(list)
    if any(stem not in exact for _, stem, _ in sidecars):
        for name, owners in exact.items():
            folded[fold(name)] += owners

    paired: dict[str, list[str]] = defaultdict(list)
    records, ambiguous, described = [], {}, set()
    for sidecar, stem, suffix in sidecars:
        owners = exact.get(stem) or list(dict.fromkeys(folded.get(fold(stem), ())))
        if stem in owners:  # `a.jpg.txt` is for `a.jpg`, not for `a.jpg.png`
            owners = [stem]
        if len(owners) > 1:
            ambiguous[sidecar] = owners
            continue
        if owners:
            paired[owners[0]].append(sidecar)
        if suffix == ".json":
            described.update(owners)
            records.append(sidecar)
    if records and (undescribed := [picture for picture in pictures if picture not in described]):
        takeout: dict[tuple[str, str], list[str]] = defaultdict(list)
        for record in records:
            takeout[takeout_key(record)].append(record)
        for picture in undescribed:
            if key_found := next((key for key in _takeout_keys(picture) if key in takeout), None):
                paired[stand_ins.get(picture, picture)] += takeout[key_found]
    return Pairing(dict(paired), ambiguous)


def attach(pairing: Pairing, with_pictures: Listing, with_sidecars: Listing) -> None:
    """Enter a pairing in the listings of its two folders, which are mostly the same."""
    with_sidecars.ambiguous |= pairing.ambiguous
    for picture, sidecars in pairing.sidecars.items():
        for sidecar in sidecars:
            with_sidecars.owners.setdefault(sidecar, []).append(with_pictures.prefix + picture)
            if sidecar not in with_sidecars.excluded:
                with_pictures.sidecars.setdefault(picture, []).append(with_sidecars.prefix + sidecar)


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
            if version == stem:  # `dog.json` is not for `dog-house.jpg`
                yield name, number


def _split_number(stem: str) -> tuple[str, str]:
    numbered = _NUMBERED.fullmatch(stem)
    return (numbered[1], numbered[2]) if numbered else (stem, "")
