"""What to compare, and under which protocol. The defaults are the paper's protocol for Wiki."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.validation import check_bits, check_choice, check_count, check_seed
from spcmfh_app.sources.features import Dataset
from spcmfh_app.workflows.evaluate.methods import check_methods, default_methods


@dataclass(frozen=True)
class Settings:
    methods: Sequence[str] = ()  # by default those of the paper's tables that suit the data
    bits: Sequence[int] = (16, 32, 64)
    runs: int = 5
    seed: int = 0
    split: str = "random"  # or "file", for the data set's own
    queries: float = 0.2  # of a random split: a share of the items, or from 1 up a count
    train_size: int | None = None  # at most; by default 2,000 of a random split, and all of the file's
    relevance: str | None = None  # "labels" or "item"; by default labels, where there are any
    map_at: int | None = None
    recall_at: Sequence[int] = ()
    joint: bool = False  # one code per database item, from all of its modalities
    unseen: bool = False  # keep training items out of the database
    parameters: Mapping[str, object] = field(default_factory=dict)  # by `alpha` or `method.alpha`

    def __post_init__(self) -> None:
        if not self.bits:
            raise InputError("Choose at least one code length.")
        for n_bits in self.bits:
            check_bits(n_bits)
        check_count(self.runs, "The number of runs")
        check_seed(self.seed)
        check_choice(self.split, "The split", ("random", "file"))
        check_choice(self.relevance, "Relevance", ("labels", "item", None))
        if not (0 < self.queries < 1 or (self.queries >= 1 and self.queries % 1 == 0)):
            raise InputError(f"The queries must be a share below 1 or a whole number, not {self.queries:g}.")
        if self.train_size is not None and self.train_size < 2:
            raise InputError(f"Training needs at least 2 items, not {self.train_size}.")
        if self.map_at is not None:
            check_count(self.map_at, "The cut-off of MAP")
        for rank in self.recall_at:
            check_count(rank, "The cut-off of recall")

    @property
    def by_item(self) -> bool:
        return self.relevance == "item"

    def resolved_for(self, dataset: Dataset) -> "Settings":
        """With the defaults that depend on the data filled in. Raises if the data rules them out."""
        relevance = self.relevance or ("item" if dataset.labels is None else "labels")
        if relevance == "labels" and dataset.labels is None:
            raise InputError(f"{dataset.name} has no labels to judge relevance by.")
        if relevance == "item" and self.joint:
            raise InputError("Joint codes need relevance by labels: an item's joint code contains the query.")
        if self.split == "file" and dataset.split is None:
            raise InputError(
                dataset.split_fault or f"{dataset.name} has no queries of its own: use a random split."
            )
        methods = tuple(dict.fromkeys(self.methods or default_methods(dataset)))
        check_methods(methods, self.parameters, dataset)
        recall_at = self.recall_at or ((1, 10) if relevance == "item" else ())
        return replace(
            self,
            methods=methods,
            bits=tuple(sorted(set(self.bits))),
            relevance=relevance,
            recall_at=tuple(sorted(set(recall_at))),
        )


def parse_parameter(text: str) -> tuple[str, object]:
    """From `alpha=10`, `imh.ridge=1` or `view_weights=0.7,0.3`."""
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise InputError(f"A parameter is set as NAME=VALUE, such as alpha=10, not '{text}'.")
    values = [_value(part.strip()) for part in value.strip("[]").split(",")]
    return name, values if len(values) > 1 else values[0]


def _value(text: str) -> object:
    words = {"true": True, "false": False, "none": None}
    if text.lower() in words:
        return words[text.lower()]
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return text
