"""Put the protocol of an evaluation into words. Figures from different protocols cannot be compared."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from spcmfh_app.hashing.held_back import MIN_TUNING_ITEMS
from spcmfh_app.hashing.validation import dense
from spcmfh_app.sources.features import Dataset, Split
from spcmfh_app.workflows.evaluate.folds import count_items, database_rows
from spcmfh_app.workflows.evaluate.methods import METHODS, Method
from spcmfh_app.workflows.evaluate.settings import Settings
from spcmfh_app.workflows.evaluate.training import grid_of, tunes_by_item

Choices = Sequence[Mapping[str, object]]  # the tuned values of each run

_LONG_ROW = 3
_SAMPLED_ROWS = 200


def describe_data(dataset: Dataset) -> str:
    views = ", ".join(
        f"{name} ({view.shape[1]:,}-d)" for name, view in zip(dataset.view_names, dataset.views, strict=True)
    )
    items = "" if dataset.groups is None else f" of {len(np.unique(dataset.groups)):,} items"
    labels = "no labels" if dataset.labels is None else f"{dataset.labels.shape[1]:,} classes"
    return f"{len(dataset):,} pairs{items}; {views}; {labels}"


def describe_protocol(
    dataset: Dataset,
    items: np.ndarray,
    settings: Settings,
    split: Split,
    tuned: Mapping[str, Choices],
    n_unscored: int,
) -> str:
    """`split` is that of the last run, and `n_unscored` the most queries that a run had to leave out."""
    relevance = (
        "the query's own item, in the other modality"
        if settings.by_item
        else "sharing a label with the query"
    )
    unscored = f" Up to {n_unscored:,} queries had nothing relevant and are left out." if n_unscored else ""
    extent = "the whole ranking" if settings.map_at is None else f"the first {settings.map_at:,} results"
    recall = (
        " Recall@k is the share of queries with a relevant item in the first k." if settings.recall_at else ""
    )
    runs = "One run" if settings.runs == 1 else f"Mean ± standard deviation of {settings.runs} runs"
    codes = (
        "a database item has one joint code from all its modalities"
        if settings.joint
        else "each item is hashed from one modality alone"
    )
    lines = [
        f"Data: {dataset.name}; {describe_data(dataset)}.",
        f"Split: {_split(items, settings, split)}",
        f"Codes: {codes}; features are centred{' and scaled to unit length' if dataset.neural else ''}.",
        f"Relevant: {relevance}.{unscored}",
        f"Scores: Hamming ranking with ties in random order; MAP over {extent}.{recall} "
        f"{runs}, seed {settings.seed}.",
    ]
    can_tune = count_items(items, split.train) >= MIN_TUNING_ITEMS
    lines += [_method(METHODS[name], dataset, settings, tuned[name], can_tune) for name in settings.methods]
    lines += [f"Note: {note}" for note in dataset.notes]
    return "\n".join([*lines, *_scale_warning(dataset, settings, split)])


def _scale_warning(dataset: Dataset, settings: Settings, split: Split) -> list[str]:
    """Eq. 1 has no bandwidth, so long rows lose their affinity, and the table would not say why."""
    methods = [METHODS[name] for name in settings.methods]
    if dataset.neural or not any(
        {"alpha", "unit_length"} <= method.parameter_names()
        and "unit_length" not in method.given(settings.parameters)
        for method in methods
    ):
        return []
    sample = split.train[:: max(1, len(split.train) // _SAMPLED_ROWS)]
    lengths = [float(np.sqrt(dense(view[sample]).var(axis=0, dtype=float).sum())) for view in dataset.views]
    length, name = max(zip(lengths, dataset.view_names, strict=True))
    if length < _LONG_ROW:
        return []
    return [
        f"Note: centred rows of {name} are about {length:,.0f} long, "
        "and the paper's parameters suit a length of 1 or less. Try the parameter unit_length=true."
    ]


def _split(items: np.ndarray, settings: Settings, split: Split) -> str:
    database = database_rows(split, items, settings)
    n_seen = count_items(items, database[np.isin(items[database], items[split.train])])
    if settings.by_item:
        searched = "which are also the database"
    else:
        seen = f"{n_seen:,}" if n_seen else "none"
        searched = f"a database of {count_items(items, database):,} ({seen} of them trained on)"
    origin = "the file's own" if settings.split == "file" else "random, new for each run"
    return (
        f"{origin}; {count_items(items, split.train):,} training items, "
        f"{count_items(items, split.query):,} query items, {searched}."
    )


def _method(method: Method, dataset: Dataset, settings: Settings, choices: Choices, can_tune: bool) -> str:
    parts = ["supervised" if method.supervised else "unsupervised"]
    if given := method.given(settings.parameters):
        parts.append("set to " + ", ".join(f"{name}={value}" for name, value in given.items()))
    choices = [{name: value for name, value in choice.items() if name not in given} for choice in choices]
    if choices[0] and can_tune:
        values = ", ".join(f"{name}={_written(value)}" for name, value in _usual(method, choices).items())
        judge = "without labels" if tunes_by_item(method, settings) else "by their labels"
        parts.append(f"tuned in each run on held-back training items, {judge} (most often {values})")
    elif choices[0] or grid_of(method, dataset, settings):
        parts.append(f"not tuned, as that takes {MIN_TUNING_ITEMS} training items")
    elif method.name == "tuned":
        parts.append("nothing is left to tune")
    elif method.name == "auto":
        parts.append("tunes itself on held-back training items")
    else:
        parts.append("otherwise published parameters" if given else "published parameters")
    if method.one_row_per_item and dataset.groups is not None:
        parts.append("trained on the mean of each item's pairs")
    return f"{method.title}: {'; '.join(parts)}."


def _usual(method: Method, choices: Choices) -> dict[str, object]:
    """The commonest choice, or where no two runs are likely to agree on all, the commonest of each value."""
    if method.name != "tuned":
        return dict(Counter(tuple(choice.items()) for choice in choices).most_common(1)[0][0])
    return {name: Counter(choice[name] for choice in choices).most_common(1)[0][0] for name in choices[0]}


def _written(value: object) -> str:
    """As --set takes it."""
    if isinstance(value, tuple):
        return ",".join(map(_written, value if len(set(value)) > 1 else value[:1]))
    return f"{value:g}" if isinstance(value, float) else str(value)
