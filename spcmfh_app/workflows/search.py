"""Searching a collection with words, pictures and its own items."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library.catalogue import Catalogue
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.model import PICTURES, TEXTS, Model
from spcmfh_app.workflows import filters
from spcmfh_app.workflows.bands import Bands
from spcmfh_app.workflows.embedding import Embedder, can_embed, with_bytes
from spcmfh_app.workflows.language import parse
from spcmfh_app.workflows.literal import Literals
from spcmfh_app.workflows.query import Query, Term
from spcmfh_app.workflows.ranking import Ranking, Scores, Spread, agreement
from spcmfh_app.workflows.results import Results
from spcmfh_app.workflows.side import Side

_NEEDS_MODEL = (
    "Only captions and names were searched. To search by what pictures show, train or import a model."
)
_TEXTS_NEED_MODEL = "Finding texts by a picture needs a model: train one, or import one."


class _State:
    """All that is in memory of one state of a collection."""

    def __init__(self, collection: Collection) -> None:
        self.catalogue = Catalogue(collection)
        self.literals = Literals(self.catalogue)
        self._collection, self._stored = collection, collection.models.in_use()
        self._sides: dict[str, Side] = {}

    @property
    def model(self) -> Model | None:
        return self._collection.models.load(self._stored.id) if self._stored else None

    def side(self, target: str) -> Side:
        if target not in self._sides:
            is_text, stored = target == "texts", self._stored
            vectors = self._collection.captions if is_text else self._collection.pictures
            table = vectors.code_table(stored.id, stored.summary["bits"]) if stored else None
            self._sides[target] = Side(self.catalogue, is_text, table)
        return self._sides[target]

    def levels(self, side: Side, term: Term) -> np.ndarray:
        """How plainly each row holds a term's words, or 0."""
        assert term.text is not None
        find = self.literals.in_captions if side.is_text else self.literals.in_items
        return find(term.text, term.exact)


class Searcher:
    """Holds the codes in memory, and reloads them once the collection has changed."""

    def __init__(self, collection: Collection) -> None:
        self.collection = collection
        self._embedder = Embedder(collection)
        self._state: _State | None = None

    def warm_up(self, job: Job) -> None:
        """Loads what the first typed query would have to wait for."""
        with self._current() as state:
            state.literals.warm_up()
            if model := state.model:
                state.side("images").index.distances(np.zeros(model.n_bits // 8, np.uint8))
        if model and model.text_encoder and model.text_encoder.is_downloaded():
            model.text_encoder.encode(["a"], job)

    def search(self, query: Query, target: str, job: Job) -> Results:
        """`target` is images or texts."""
        if query.only_avoids:
            raise InputError("Add words or a picture to search for, not only ones to avoid.")
        query = replace(query, terms=tuple(map(with_bytes, query.terms)))
        with self._current() as state:
            if query.terms and not state.catalogue.stored.any():
                raise InputError(f"{self.collection.folder} is empty: add pictures first.")
            results = self._order(state, state.side(target), query, job)
            results.warnings = _warnings(state.model, query) + filters.remarks(state.catalogue, query.filters)
        return results

    def matching_items(self, typed: str, kind: str = "all") -> np.ndarray:
        """The ids of the items that fit, in the order of adding. Bare words must begin words of theirs."""
        query = parse(typed)
        if not (query.terms or query.filters):
            return self.collection.items.ids(kind)
        with self._current() as state:
            passed = filters.passing(state.catalogue, query.filters)
            for term in query.terms:
                text, literals = term.text or "", state.literals
                is_start = term.wanted and not term.exact
                held = literals.starting(text) if is_start else literals.in_items(text, term.exact) > 0
                passed = passed & (held == term.wanted)
            if kind != "all":
                passed = passed & state.catalogue.mask(self.collection.items.ids(kind))
        return np.flatnonzero(passed)

    def overview(self) -> filters.Overview:
        with self._current() as state:
            return filters.overview(state.catalogue)

    @contextmanager
    def _current(self) -> Iterator[_State]:
        with self.collection.database.snapshot():
            if not (self._state and self._state.catalogue.is_current()):
                self._state = _State(self.collection)
            yield self._state

    def _order(self, state: _State, side: Side, query: Query, job: Job) -> Results:
        steering, model = _steering(state.model, side, query.terms), state.model
        # Words that must occur are in every result, so they mark none while something else can rank.
        marks_all = all(term.exact for term in steering if term.wanted)
        sought = [term for term in query.terms if term.text and term.wanted and (marks_all or not term.exact)]
        bands = _bands(state, side, query, sought, is_ranked=bool(steering))
        texts = [term.text or "" for term in sought]
        if not (model and steering):
            recency = state.catalogue.recency
            return self._results(
                side, bands, bands.keys(None, 0), lambda rows: recency[side.item_ids[rows]], texts
            )

        projection, code = self._embedder.project(model, steering, job)
        distances = side.index.distances(code)
        if len(side.uncoded):
            distances[side.uncoded] = model.n_bits
            bands.leave_out(bands.others & ~side.has_code)
        if query.max_distance is not None:
            bands.cut_off(distances > min(query.max_distance, model.n_bits))
        own, keys = self._own_rows(side, query.terms), bands.keys(distances, model.n_bits)
        results = self._results(side, bands, keys, partial(_closeness, side, projection, own), texts)
        results.code, results.own = code.tobytes(), own
        results.spread = Spread(bands.by_distance(results.ranking.counts))
        if query.reorder:
            view = TEXTS if side.is_text else PICTURES
            results.cosines = partial(self._embedder.cosines, model, view, projection)
        return results

    def _results(
        self, side: Side, bands: Bands, keys: np.ndarray, scores: Scores, texts: list[str]
    ) -> Results:
        ranking = Ranking(bands.without(keys, side.stacks.covered(keys)), bands.end, scores)
        n_literal = int(ranking.counts[: bands.literal_end].sum())
        return Results(self.collection, side, ranking, keys, n_literal, texts)

    def _own_rows(self, side: Side, terms: Sequence[Term]) -> list[int]:
        """Other pictures may share a short code, yet a picture should find itself first."""
        wanted = [term for term in terms if term.wanted and not term.exact]
        if side.is_text or len(wanted) != 1 or wanted[0].text is not None:
            return []
        return self._embedder.same_items(wanted[0])


def _steering(model: Model | None, side: Side, terms: Sequence[Term]) -> list[Term]:
    """The terms that the model ranks by: none, unless it can read one that is wanted."""
    if side.is_text and not (model and model.text_encoder):
        if any(term.text is None for term in terms):
            raise InputError(_TEXTS_NEED_MODEL)
        return []
    usable = [term for term in terms if (term.wanted or not term.exact) and can_embed(model, term)]
    return usable if any(term.wanted for term in usable) else []


def _bands(state: _State, side: Side, query: Query, sought: Sequence[Term], *, is_ranked: bool) -> Bands:
    """With nothing to rank by, only literal matches are results, and a minus leaves out."""
    bands = Bands(len(side), [state.levels(side, term) for term in sought])
    if not is_ranked and any(term.wanted for term in query.terms):
        bands.leave_out(bands.others)
    bands.leave_out(~side.present)
    if query.filters:
        bands.leave_out(~side.by_row(filters.passing(state.catalogue, query.filters)))
    for term in query.terms:
        if term.exact:
            bands.leave_out((state.levels(side, term) > 0) != term.wanted)
        elif term.text and not term.wanted:
            (bands.avoid if is_ranked else bands.leave_out)(state.levels(side, term) > 0)
    return bands


def _closeness(side: Side, projection: np.ndarray, own: list[int], rows: np.ndarray) -> np.ndarray:
    scores = agreement(side.codes[rows], projection)
    scores[np.isin(rows, own)] = np.inf
    return scores


def _warnings(model: Model | None, query: Query) -> list[str]:
    texts = [term for term in query.terms if term.text and term.wanted and not term.exact]
    if not (model and model.text_encoder):
        return [_NEEDS_MODEL] if texts else []
    return [
        f"The model knows no word of “{term.text}”, so only captions and names were searched for it."
        for term in texts
        if not can_embed(model, term)
    ]
