"""Sidecars that have no picture beside them: those kept in a folder of their own, and orphans."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import permutations

from spcmfh_app.sources import names
from spcmfh_app.sources.folders.listing import Listing
from spcmfh_app.sources.folders.pairing import attach, pair_sidecars
from spcmfh_app.sources.text import fold

_FOR_SIDECARS = re.compile(
    r"caption|descri|annot|label|metadat|sidecar|prompt|beschreib|légende|legenda"
    r"|(?<![a-z])(texte?|txt|json|xmp|meta|tag|cap)s?(?![a-z])",
    re.IGNORECASE,
)
_FOR_PICTURES = re.compile(r"image|img|photo|pic|original|jpe?g", re.IGNORECASE)
_MEDIA_ONWARDS = re.compile(rf"{names.MEDIA_ENDING}.*")
# A number that a service gave to a picture. A date is none.
_SERIAL = re.compile(r"(?<![^\W_])(?!(?:19|20)\d\d[01]\d[0-3]\d(?!\d))\d{7,}(?![^\W_])")
_RECORD = re.compile(rf"{names.PICTURE_ENDING}.*\.json$")
_ARCHIVES = 50
_NUMBERS = re.compile(r"\d+")
_A_WORK_OF_ITS_OWN = re.compile(r"note|story|poem|diary|journal|letter|essay|text|about|info|todo", re.I)


def pair_apart(listings: Sequence[Listing]) -> None:
    """Give the files of a folder without pictures to namesakes, as `captions/1.txt` to `images/1.jpg`."""
    _pair_across_archives(listings)
    apart = [(listing, _strays(listing)) for listing in listings if not listing.pictures]
    apart = [(listing, strays) for listing, strays in apart if strays]
    if not apart:
        return
    folders: dict[str, dict[str, Listing]] = defaultdict(dict)  # by stem, then by path
    for listing in listings:
        for name in listing.pictures:
            folders[fold(names.split_suffix(name)[0])][listing.path] = listing
    walked = {listing.path for listing in listings}
    for listing, strays in apart:
        _pair_by_name(listing, strays, folders, walked)
    _pair_by_serial(listings, [listing for listing, _ in apart])


def orphans(listing: Listing) -> list[str]:
    """The text files that were written for a picture which is not here, to judge by their neighbours."""
    texts = [name for name in listing.others if names.split_suffix(name)[1] in names.TEXT_SUFFIXES]
    strays = [name for name in texts if name not in listing.owners and name not in listing.ambiguous]
    if not strays:
        return []
    paired = [name for name in texts if name in listing.owners]
    shapes = {_NUMBERS.sub("0", name) for name in paired if _NUMBERS.search(name)}
    unread = {
        stem for stem, suffix in map(names.split_suffix, listing.others) if suffix in names.UNREAD_KINDS
    }
    # Where every picture has its text, one more of the same length has lost its picture.
    is_the_rule = len(paired) >= max(len(strays), len(listing.pictures) - len(listing.stand_ins))
    longest = 3 * max(_size(listing.prefix + name) for name in paired[:20]) if is_the_rule else -1
    return [
        name
        for name in strays
        if _MEDIA_ONWARDS.search(name)
        or names.split_suffix(name)[0] in unread
        or _NUMBERS.sub("0", name) in shapes
        or (is_the_rule and not _A_WORK_OF_ITS_OWN.search(name) and _size(listing.prefix + name) <= longest)
    ]


def _strays(listing: Listing) -> list[str]:
    return [
        name
        for name in listing.others
        if names.split_suffix(name)[1] in names.SIDECAR_SUFFIXES
        and name not in listing.owners
        and name not in listing.excluded
    ]


def _pair_by_name(
    listing: Listing, strays: list[str], folders: dict[str, dict[str, Listing]], walked: set[str]
) -> None:
    parts = listing.path.split(os.sep)
    added = (n for n in range(len(parts))[:-4:-1] if os.sep.join(parts[: n + 1]) in walked)
    named = next((n for n in added if _FOR_SIDECARS.search(parts[n])), None)
    depth = len(parts) - 1 if named is None else named
    home, tail = os.sep.join([*parts[:depth], ""]), os.sep.join(["", *parts[depth + 1 :], ""])

    def nearness(other: Listing) -> tuple[bool, bool]:
        return other.prefix == home, _FOR_PICTURES.search(other.path[len(home) :]) is not None

    chosen: dict[str, tuple[Listing, list[str]]] = {}
    for name in strays:
        namesakes = folders.get(fold(_MEDIA_ONWARDS.sub("", names.split_suffix(name)[0])), {}).values()
        near = [other for other in namesakes if other.prefix.startswith(home) and other.prefix.endswith(tail)]
        if best := _only_best(near, nearness):
            chosen.setdefault(best.path, (best, []))[1].append(name)
    for other, sidecars in chosen.values():
        # Without a telling name, the two folders must be a set: nearly all of each is in the other.
        is_a_set = len(sidecars) >= max(2, 0.8 * len(strays), 0.8 * len(other.pictures))
        if named is not None or is_a_set:
            attach(pair_sidecars(other.pictures, sidecars, other.stand_ins), other, listing)


def _pair_across_archives(listings: Sequence[Listing]) -> None:
    """An export in several archives may put a picture in one, and its record in the same album of another."""
    albums = defaultdict(list)
    for listing in listings:
        albums[tuple(listing.path.split(os.sep)[-2:])].append(listing)
    for pieces in albums.values():
        strays = {piece.path: list(filter(_RECORD.search, _strays(piece))) for piece in pieces if pieces[1:]}
        for listing, other in permutations(pieces[:_ARCHIVES], 2):
            records = [name for name in strays[listing.path] if name not in listing.owners]
            if records and (bare := [name for name in other.pictures if name not in other.sidecars]):
                attach(pair_sidecars(bare, records, other.stand_ins), other, listing)


def _only_best(listings: list[Listing], merit: Callable[[Listing], tuple[bool, bool]]) -> Listing | None:
    ranked = sorted(listings, key=merit, reverse=True)
    return ranked[0] if len(ranked) == 1 or (ranked and merit(ranked[0]) > merit(ranked[1])) else None


def _pair_by_serial(listings: Sequence[Listing], apart: Iterable[Listing]) -> None:
    """`photo_5012345.json` is the record of the one picture with that number in its name."""
    records = [
        (serials[0], listing, name)
        for listing in apart
        for name in _strays(listing)
        if name.lower().endswith(".json") and len(serials := _SERIAL.findall(name)) == 1
    ]
    if not records:
        return
    pictures = defaultdict(list)
    for listing in listings:
        for name in listing.pictures:
            for serial in set(_SERIAL.findall(name)) if name not in listing.stand_ins else ():
                pictures[serial].append((listing, name))
    counts = Counter(serial for serial, _, _ in records)
    for serial, listing, name in records:
        if counts[serial] == len(pictures[serial]) == 1:
            other, picture = pictures[serial][0]
            other.sidecars.setdefault(picture, []).append(listing.prefix + name)
            listing.owners[name] = [other.prefix + picture]


def _size(path: str) -> int:
    try:
        return os.path.getsize(path)
    except OSError:
        return 0
