"""Which stored item each file is. An item follows its content, and its name only where no content decides."""

import os
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Mapping

from spcmfh_app.library.paths import flavour
from spcmfh_app.library.records import Record
from spcmfh_app.sources.names import RAW_SUFFIXES
from spcmfh_app.workflows.mirror.contents import Content

_Key = Callable[[str, Record | Content], Hashable]


def _tail(path: str, count: int) -> tuple[str, ...]:
    return tuple(path.split(flavour(path).sep)[-count:])


# From the surest sign to the weakest. Names tell identical copies apart, and a key of None matches nothing.
_SIGNS: tuple[_Key, ...] = (
    lambda path, what: (what.digest, path),
    lambda path, what: what.pixels and (what.pixels, path),
    lambda path, what: (what.digest, _tail(path, 2)),
    lambda path, what: (what.digest, _tail(path, 1)),
    lambda path, what: what.digest,
    lambda path, what: what.pixels and (what.pixels, _tail(path, 1)),
    lambda path, what: what.pixels,
)


def identify(
    records: Mapping[str, Record], contents: Mapping[str, Content], barriers: Mapping[str, str]
) -> dict[str, Record]:
    """The record of each file that has one. Both are given by path, and no record is used twice.

    `barriers` names, for each record that cannot be reached, the place that blocks it.
    """
    held = _merely_unplugged(records, contents, barriers)
    # Of equal copies, one that the user can see is the likelier to have moved.
    free = sorted((old for old in records.values() if old.path not in held), key=_is_hidden_or_offline)
    matched: dict[str, Record] = {}

    def pair_up(key: _Key, fits: Callable[[str, Record], bool] = lambda *_: True) -> None:
        waiting: defaultdict[Hashable, deque[Record]] = defaultdict(deque)
        taken = {old.id for old in matched.values()}
        for old in free:
            if old.id not in taken and (sign := key(old.path, old)):
                waiting[sign].append(old)
        for path, content in contents.items() if waiting else ():
            if path not in matched and (queue := waiting.get(key(path, content))) and fits(path, queue[0]):
                matched[path] = queue.popleft()

    for sign in _SIGNS:
        pair_up(sign)
    pair_up(lambda path, _: path, lambda path, old: not _is_reused_name(old, contents[path]))
    pair_up(lambda path, _: os.path.splitext(path)[0], _is_raw_twin)
    return matched


def _is_hidden_or_offline(record: Record) -> tuple[bool, bool]:
    return record.removal is not None, bool(record.offline)


def _merely_unplugged(
    records: Mapping[str, Record], contents: Mapping[str, Content], barriers: Mapping[str, str]
) -> set[str]:
    """A missing folder has moved if half of it turns up. A few copies do not take its items away."""
    seen = {sign for content in contents.values() for sign in (content.digest, content.pixels) if sign}
    balance: Counter[str] = Counter()
    for path in barriers.keys() & records.keys():
        balance[barriers[path]] += 1 if {records[path].digest, records[path].pixels} & seen else -1
    return {path for path, place in barriers.items() if balance[place] < 0}


def _is_reused_name(old: Record, content: Content) -> bool:
    """Cameras reuse the names of deleted files. Any other new content under a known name is a retouch."""
    taken = content.metadata and content.metadata.facts.taken
    return bool(any(_is_hidden_or_offline(old)) and old.taken and taken and taken != old.taken)


def _is_raw_twin(path: str, old: Record) -> bool:
    """A RAW file has gained its JPEG, or lost it."""
    suffixes = {os.path.splitext(each)[1].lower() for each in (path, old.path)}
    return old.is_picture and len(suffixes) == 2 and not suffixes.isdisjoint(RAW_SUFFIXES)
