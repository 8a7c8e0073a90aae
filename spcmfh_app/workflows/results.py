"""The answer to a query, which is read a page at a time."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from spcmfh_app.library.collection import Collection
from spcmfh_app.library.items import Item
from spcmfh_app.workflows.literal import best_place
from spcmfh_app.workflows.query import KINDS, LITERAL, Hit
from spcmfh_app.workflows.ranking import Ranking, Spread
from spcmfh_app.workflows.side import Side

REORDERED = 300
_PAGE = 500


@dataclass(eq=False)
class Results:
    """Literal matches, and then the similar ones. Read them from the thread that searched."""

    collection: Collection
    side: Side
    ranking: Ranking
    keys: np.ndarray  # of each row, before copies were stacked. See `workflows.bands`
    n_literal: int
    texts: Sequence[str] = ()  # the words that were looked for
    own: Sequence[int] = ()  # the rows that are the query's picture, the one at its path first
    code: bytes = b""  # empty if no model ranked them
    spread: Spread | None = None
    cosines: Callable[[np.ndarray], np.ndarray] | None = None  # re-orders the first of each kind
    warnings: list[str] = field(default_factory=list)
    _heads: dict[str, np.ndarray] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ranking)

    def count(self, kind: str | None = None) -> int:
        return (
            len(self) if kind is None else self.n_literal if kind == LITERAL else len(self) - self.n_literal
        )

    def page(self, start: int, count: int, kind: str | None = None) -> list[Hit]:
        """It may be short of what was deleted since the search."""
        if kind is None:
            rest, left = max(start - self.n_literal, 0), count - max(self.n_literal - start, 0)
            return self.page(start, count, KINDS[0]) + self.page(rest, left, KINDS[1])
        stacks = [self._stack(row) for row in self._rows(kind, start, start + count).tolist()]
        return self._hits(stacks, kind == LITERAL)

    def unstacked(self, hit: Hit) -> list[Hit]:
        """The copies that a hit stands for, each as a hit of its own."""
        rows = np.flatnonzero(np.isin(self.side.item_ids, hit.copies))
        copies = self._hits([[row] for row in rows.tolist()], hit.quotes_query)
        return [copy for copy in copies if hit.is_picture or copy.text == hit.text]

    def first(self, count: int, kind: str | None = None, *, copies: bool = False) -> Iterator[Hit]:
        """With `copies`, each follows the hit that stands for it, and they count."""
        left = count
        for start in range(0, self.count(kind), size := min(count, _PAGE)):
            for hit in self.page(start, size, kind):
                for each in [hit, *(self.unstacked(hit) if copies and hit.copies else ())]:
                    yield each
                    if not (left := left - 1):
                        return

    @property
    def _band(self) -> int:
        return 8 * len(self.code) + 1

    def _rows(self, kind: str, begin: int, end: int) -> np.ndarray:
        offset, total = 0 if kind == LITERAL else self.n_literal, self.count(kind)
        end = max(min(end, total), 0)
        if not self.cosines or begin >= min(REORDERED, end):
            return self.ranking.rows(offset + begin, offset + end)
        if kind not in self._heads:
            head = self.ranking.rows(offset, offset + min(REORDERED, total))
            self._heads[kind] = head[np.lexsort((-self.cosines(head), self.keys[head] // self._band))]
        return np.concatenate(
            [self._heads[kind][begin:end], self.ranking.rows(offset + REORDERED, offset + end)]
        )

    def _stack(self, row: int) -> list[int]:
        """Its copies among the results, the most fitting first."""
        rows = self.side.stacks.with_row(row)
        if len(rows) == 1:
            return [row]
        rows = rows[self.keys[rows] < self.ranking.end]
        is_own = np.isin(rows, self.own[:1])
        return rows[np.lexsort((~is_own, self.keys[rows]))].tolist()

    def _hits(self, stacks: list[list[int]], is_literal: bool) -> list[Hit]:
        if not stacks:
            return []
        side, tops = self.side, [stack[0] for stack in stacks]
        items = self.collection.items.get(side.item_ids[tops])
        texts = self.collection.items.caption_texts(tops) if side.is_text else {}
        hits = []
        for stack in stacks:
            item, text = items.get(int(side.item_ids[stack[0]])), texts.get(stack[0])
            if item and (text is not None or not side.is_text):
                hits.append(self._hit(stack, item, text, is_literal))
        return hits

    def _hit(self, stack: list[int], item: Item, text: str | None, is_literal: bool) -> Hit:
        side, row, offline = self.side, stack[0], _is_gone(item)
        if offline and not side.is_text and len(stack) > 1:  # a copy that is there stands in
            others = self.collection.items.get(side.item_ids[stack])
            for other in stack[1:]:
                copy = others.get(int(side.item_ids[other]))
                if copy and self.keys[other] == self.keys[row] and not _is_gone(copy):
                    row, item, offline = other, copy, False
                    break
        matched, caption = (
            best_place(self.texts, item) if is_literal else (None, next(iter(item.captions), None))
        )
        return Hit(
            item,
            not side.is_text,
            text if side.is_text else caption,
            0 if is_literal else int(self.keys[row] % self._band) if self.code else None,
            side.codes[row].tobytes() if side.has_code[row] else b"",
            matched,
            offline,
            tuple(side.item_ids[[other for other in stack if other != row]].tolist()) if stack[1:] else (),
        )


def _is_gone(item: Item) -> bool:
    """Asks the disk, since the last rescan may be long ago."""
    return item.path is not None and not os.path.exists(item.path)
