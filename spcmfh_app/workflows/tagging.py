"""Giving pictures a tag, taking it away, rejecting it, and undoing any of these.

All but `tag_files` only store. `teach` then has the model learn what is stored.
"""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library import tags
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.folding import fold
from spcmfh_app.library.paths import shown
from spcmfh_app.sources.limits import MAX_CAPTION_CHARS
from spcmfh_app.sources.text import clean_caption
from spcmfh_app.workflows import teaching
from spcmfh_app.workflows.catch_up import catch_up
from spcmfh_app.workflows.lessons import listed_names

# Settings: the model that the user would not have replaced, and the changes made and those learnt.
_KEPT_MODEL, _CHANGES, _CHANGES_TAUGHT = "kept_model", "tag_changes", "tag_changes_taught"
_LONGEST_QUOTED = 60


@dataclass(frozen=True)
class Change:
    """The pictures for which something became different."""

    tag: str
    tagged: Sequence[int] = ()
    untagged: Sequence[int] = ()
    rejected: Sequence[int] = ()
    unrejected: Sequence[int] = ()

    @property
    def ids(self) -> set[int]:
        return {*self.tagged, *self.untagged, *self.rejected, *self.unrejected}

    def sentence(self) -> str:
        tag = f"“{self.tag}”" if len(self.tag) <= _LONGEST_QUOTED else f"“{self.tag[:_LONGEST_QUOTED]}…”"
        for ids, wording in (
            (self.tagged, "Tagged {} {}."),
            (self.untagged, "Took {1} away from {0}."),
            (self.rejected, "Rejected {} for {}."),
            (self.unrejected, "Withdrew the rejection of {} for {}."),
        ):
            if ids:
                return wording.format("1 picture" if len(ids) == 1 else f"{len(ids):,} pictures", tag)
        return f"Nothing had to change for {tag}."


def known_tags(collection: Collection) -> dict[str, int]:
    """How many pictures have each. A list of keywords gives several, and a sentence one if it is shared."""
    counts: Counter[str] = Counter()
    for caption, count in tags.known(collection.database).items():
        counts.update(dict.fromkeys(listed_names(caption) or [caption] * (count > 1), count))
    return dict(counts)


def pictures_with(collection: Collection, tag: str) -> list[int]:
    """Those that have the tag, alone or in a list of keywords, the latest first."""
    having = (
        item_id
        for item_id, caption in tags.mentions(collection.database, tag)
        if tag.casefold() in map(str.casefold, (caption, *listed_names(caption)))
    )
    return list(dict.fromkeys(having))


def add_tag(collection: Collection, ids: Sequence[int], words: str) -> Change:
    """A known tag keeps its spelling, so that “rex” does not become a second “Rex”. Texts take no tags."""
    with collection.database.writing():
        tag = _spelt_as_among(words, known_tags(collection))
        return _apply(collection, Change(tag, tagged=ids, unrejected=ids))


def remove_tag(collection: Collection, ids: Sequence[int], words: str) -> Change:
    with collection.database.writing():
        tag = _spelt_as_among(words, tags.on_pictures(collection.database, ids))
        return _apply(collection, Change(tag, untagged=ids))


def reject(collection: Collection, ids: Sequence[int], tag: str) -> Change:
    """Says that the tag does not fit these pictures."""
    return _apply(collection, Change(tag, untagged=ids, rejected=ids))


def undo(collection: Collection, change: Change) -> Change:
    opposite = Change(change.tag, change.untagged, change.tagged, change.unrejected, change.rejected)
    return _apply(collection, opposite)


def _apply(collection: Collection, wanted: Change) -> Change:
    tag = wanted.tag
    with collection.database.writing():
        having = set(tags.holders(collection.database, tag))
        change = Change(
            tag,
            tagged=collection.edits.add_tag([key for key in wanted.tagged if key not in having], tag),
            untagged=_take_away(collection, sorted(having.intersection(wanted.untagged)), tag),
            rejected=collection.rejections.add(wanted.rejected, tag),
            unrejected=collection.rejections.withdraw(wanted.unrejected, tag),
        )
        if change.ids:
            collection.database.set(_CHANGES, collection.database.setting(_CHANGES, 0) + 1)
    return change


def _take_away(collection: Collection, ids: list[int], tag: str) -> list[int]:
    """Where a table or the file itself gives the tag, this is an edit of the captions, which rescans keep."""
    collection.edits.remove_tag(ids, tag)
    for item in collection.items.get(ids).values():
        if tag in item.captions:
            collection.edits.edit_captions(item.id, [caption for caption in item.captions if caption != tag])
    return ids


def _spelt_as_among(words: str, known: Iterable[str]) -> str:
    tag = clean_caption(words)
    if not fold(tag):
        raise InputError("A tag needs at least one letter, digit or emoji.")
    if len(tag) > MAX_CAPTION_CHARS:
        raise InputError(f"The tag is over the limit of {MAX_CAPTION_CHARS:,} characters.")
    alike = [other for other in known if other.casefold() == tag.casefold()]
    return tag if tag in alike or not alike else alike[0]


def teach(collection: Collection, job: Job, *, replace_model: bool = False) -> bool:
    """Brings the model up to date with the tags. False if it is one that the user chose, which stays."""
    changes, is_due = collection.database.setting(_CHANGES, 0), teaching.is_due(collection)
    is_held_back = is_due and teaching.needs_consent(collection) and not replace_model
    if is_due and not is_held_back:
        teaching.update_model(collection, job)
    catch_up(collection, job)
    if not is_held_back and is_untaught(collection):
        collection.database.set(_CHANGES_TAUGHT, changes)
    return not is_held_back


def is_untaught(collection: Collection) -> bool:
    """Whether tags have changed since `teach` last got through, as after a quick Quit. Cheap."""
    return collection.database.setting(_CHANGES) != collection.database.setting(_CHANGES_TAUGHT)


def keep_model(collection: Collection) -> None:
    """Remembers that the user wants the model in use to stay, whatever is tagged."""
    if stored := collection.models.in_use():
        collection.database.set(_KEPT_MODEL, stored.id)


def is_model_kept(collection: Collection) -> bool:
    stored = collection.models.in_use()
    return stored is not None and stored.id == collection.database.setting(_KEPT_MODEL)


def tag_files(
    collection: Collection,
    words: str,
    paths: Iterable[str | os.PathLike[str]],
    job: Job,
    *,
    remove: bool = False,
    replace_model: bool = False,
) -> Change:
    """Tags pictures of the collection, or all those in a folder, and teaches the model at once.

    A path that it does not know changes nothing. A model that the user chose stays unless `replace_model`.
    """
    ids = list(dict.fromkeys(key for path in paths for key in _pictures_at(collection, os.fspath(path))))
    change = (remove_tag if remove else add_tag)(collection, ids, words)
    if not teach(collection, job, replace_model=replace_model):
        job.tell(
            "The model that you chose stays in use, so a tag finds only the pictures that have it. "
            "With --replace-model, one that learns your tags takes over."
        )
    return change


def _pictures_at(collection: Collection, given: str) -> list[int]:
    """By the path as it is written, or by where its links lead, or by the file's content."""
    if not given:
        raise InputError("An empty name is not a picture.")
    for path in dict.fromkeys((os.path.abspath(given), os.path.realpath(given))):
        if ids := tags.pictures_at(collection.database, path):
            return ids
    if os.path.isfile(given):
        from spcmfh_app.sources.pictures import read_picture_file
        from spcmfh_app.workflows.mirror.contents import digest_of

        twins = collection.items.with_digest(digest_of(read_picture_file(given)))
        if ids := [key for _, path in twins if path for key in tags.pictures_at(collection.database, path)]:
            return ids
    cause = "add it first" if os.path.lexists(given) else "there is no such file"
    raise InputError(f"The collection has no picture at {shown(given)}: {cause}.")
