"""Files that show the same shot as another picture, and so are no items: RAW twins and thumbnails."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence

from spcmfh_app.sources.folders.listing import Listing
from spcmfh_app.sources.names import RAW_SUFFIXES, split_suffix
from spcmfh_app.sources.text import fold

_FROM_CAMERA = (".jpg", ".jpeg", ".heic", ".hif")
_SMALL = r"(?:thumb(?:nail)?s?|previews?|tn)"
_MARK = re.compile(rf"^{_SMALL}[-_.]|[-_.]{_SMALL}$|-\d{{2,4}}x\d{{2,4}}$")
# Quick to seek in all of a folder's names at once. Most folders have none, and need no closer look.
_TRACES = (*RAW_SUFFIXES, "thumb", "preview", "tn_", "tn-", "tn.")
_SIZE = re.compile(r"x\d+\.")
_SMALL_FOLDER = re.compile(rf"[\W_]*(?:{_SMALL}|derivatives|proxies|miniatur(?:e|a|en)s?|vignettes)[\W\d_]*")


def find_stand_ins(listing: Listing) -> None:
    """Within one folder, give each RAW file and thumbnail the picture that stands for it, if there is one."""
    joined = "/".join(listing.pictures).lower()
    if not any(trace in joined for trace in _TRACES) and not _SIZE.search(joined):
        return
    shots = defaultdict(list)
    for name in listing.pictures:
        if name not in listing.excluded:
            shots[fold(split_suffix(name)[0])].append(name)
    for files in shots.values():
        files.sort(key=lambda name: (is_raw(name), split_suffix(name)[1] not in _FROM_CAMERA))
    for stem, files in shots.items():
        original = stem
        while (shorter := _MARK.sub("", original)) != original and shorter in shots:
            original = shorter
        if original != stem:
            listing.stand_ins |= dict.fromkeys(files, shots[original][0])
        elif not is_raw(files[0]):
            listing.stand_ins |= dict.fromkeys(filter(is_raw, files), files[0])


def thumbnails_apart(listings: Sequence[Listing]) -> list[tuple[Listing, str]]:
    """The pictures in folders such as `thumbs` whose originals are below the folder that holds that one."""
    homes = {listing.path: _home_of_thumbnails(listing.path) for listing in listings if listing.pictures}
    if not any(homes.values()):
        return []
    originals = defaultdict(list)
    for listing in listings:
        if not homes.get(listing.path):
            for name in set(listing.pictures) - listing.excluded:
                originals[fold(split_suffix(name)[0])].append(listing.prefix)
    found = []
    for listing in listings:
        if home := homes.get(listing.path):
            for name in listing.pictures:
                stem = fold(split_suffix(name)[0])
                stems = {stem, _MARK.sub("", stem), split_suffix(stem)[0], re.sub(r"[-_][a-z]+$", "", stem)}
                if any(folder.startswith(home) for each in stems for folder in originals.get(each, ())):
                    found.append((listing, name))
    return found


def is_raw(name: str) -> bool:
    return split_suffix(name)[1] in RAW_SUFFIXES


def _home_of_thumbnails(folder: str) -> str:
    parts = folder.split(os.sep)
    depth = next((n for n in reversed(range(len(parts))) if _SMALL_FOLDER.fullmatch(parts[n].lower())), 0)
    return os.sep.join([*parts[:depth], ""]) if depth else ""
