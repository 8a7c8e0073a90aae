"""What a search asks and answers."""

from dataclasses import dataclass
from typing import Any

from spcmfh_app.library.items import Item

# The two kinds of result: those that hold the typed words, and the others, which the model ranks.
LITERAL, SIMILAR = KINDS = "literal", "similar"


@dataclass(frozen=True)
class Term:
    """Words, or a picture given as a file, as its bytes or as an item of the collection."""

    text: str | None = None
    path: str | None = None
    data: bytes | None = None
    item_id: int | None = None
    wanted: bool = True
    exact: bool = False  # the words must occur, or must not


@dataclass(frozen=True)
class Filter:
    kind: str  # date, camera, folder or is
    value: str
    wanted: bool = True


@dataclass(frozen=True)
class Query:
    """With no term to look for, it lists what passes the filters, newest first."""

    terms: tuple[Term, ...] = ()
    filters: tuple[Filter, ...] = ()
    max_distance: int | None = None
    reorder: bool = False  # the nearest results go by their stored vectors

    @property
    def only_avoids(self) -> bool:
        """Then there is nothing to rank, and nothing to list."""
        return bool(self.terms) and not (
            self.filters or any(term.wanted or term.exact for term in self.terms)
        )


@dataclass(frozen=True)
class Hit:
    item: Item
    is_picture: bool  # or else the hit is a text: one caption of the item
    text: str | None
    distance: int | None  # 0 for a literal match; None in a list that nothing ranked
    code: bytes  # empty if it has none yet
    matched: str | None = None  # where the typed words are: caption, name or folder
    offline: bool = False  # its file is not there now
    copies: tuple[int, ...] = ()  # the other items that it stands for

    @property
    def key(self) -> tuple[int, str | None]:
        """The same for the same picture or text in another answer."""
        return self.item.id, None if self.is_picture else self.text

    @property
    def quotes_query(self) -> bool:
        return self.matched is not None

    def as_term(self, wanted: bool = True) -> Term:
        if self.is_picture:
            return Term(path=self.item.path, item_id=self.item.id, wanted=wanted)
        return Term(text=self.text, wanted=wanted)

    def fields(self) -> dict[str, Any]:
        """What the command line's JSON and Python's hits hold."""
        return {
            "path": self.item.path,
            "text": self.text,
            "distance": self.distance,
            "quotes_query": self.quotes_query,
            "matched": self.matched,
            "offline": self.offline,
            "copies": 1 + len(self.copies),
        }


def item_fields(item: Item) -> dict[str, Any]:
    """What a listed item holds, in the command line's JSON and in Python."""
    return {"path": item.path, "captions": item.captions, "offline": item.offline}
