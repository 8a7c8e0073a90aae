"""Which pictures to show someone who is teaching the collection its words."""

from collections.abc import Collection as Many
from dataclasses import dataclass
from itertools import islice

import numpy as np

from spcmfh_app.hashing.coverage import covering
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.items import Item
from spcmfh_app.workflows import teaching
from spcmfh_app.workflows.query import Query, Term
from spcmfh_app.workflows.search import Searcher
from spcmfh_app.workflows.tagging import pictures_with

_MOST_EXAMPLES = 40
_SAMPLED_PICTURES = 4000


@dataclass(frozen=True)
class Suggestion:
    item: Item
    copies: tuple[int, ...] = ()  # what is said of the picture holds for them too

    @property
    def ids(self) -> list[int]:
        return [self.item.id, *self.copies]


def more_like(collection: Collection, tag: str, count: int, job: Job) -> list[Suggestion]:
    """The pictures nearest to a tag that neither have it nor were rejected for it."""
    tagged, rejected = pictures_with(collection, tag), collection.rejections.by_tag().get(tag, [])
    if not tagged:
        return []
    if teaching.is_due(collection):  # the model has not learnt the word, but it can compare pictures
        against = rejected[: min(len(tagged), _MOST_EXAMPLES)]
        terms = [Term(item_id=key) for key in tagged[:_MOST_EXAMPLES]]
        terms += [Term(item_id=key, wanted=False) for key in against]
    else:
        terms = [Term(text=tag)]
    judged = {*tagged, *rejected}
    hits = Searcher(collection).search(Query(tuple(terms)), "images", job).first(count + len(judged))
    found = (Suggestion(hit.item, hit.copies) for hit in hits)
    return list(islice((each for each in found if judged.isdisjoint(each.ids)), count))


def worth_captioning(
    collection: Collection, count: int, job: Job, passed: Many[int] = ()
) -> list[Suggestion]:
    """Uncaptioned pictures that each stand for many which no captioned one resembles.

    Those in `passed` count as captioned, so that neither they nor their like come again.
    """
    job.progress("Choosing pictures")
    with collection.database.snapshot():
        encoder = collection.models.encoders().picture
        ids = collection.pictures.with_features(encoder)
        is_open = np.isin(ids, collection.items.ids("uncaptioned")) & ~np.isin(ids, list(passed))
        rng = np.random.default_rng(0)
        candidates, covered = (
            collection.pictures.features(encoder, rng.permutation(part)[:_SAMPLED_PICTURES])
            for part in (ids[is_open], ids[~is_open])
        )
        if not candidates:
            return []
        rows = np.array([*candidates.values(), *covered.values()])
        job.check()
        chosen = np.array(list(candidates))[covering(rows[: len(candidates)], rows[len(candidates) :], count)]
        items = collection.items.get(chosen)
    return [Suggestion(items[key]) for key in chosen.tolist()]
