"""Lets the trials and methods of a comparison share what they compute from the same arrays.

Outside `sharing()` nothing is kept, and every estimator takes its plain route.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Lock
from typing import Any, TypeVar

import numpy as np

# With as many features as this many items, matrices of items by items are the cheaper way.
_FEWEST_ITEMS, _MOST_ITEMS = 512, 4000

_Result = TypeVar("_Result")
_scopes: ContextVar[tuple[dict[Hashable, Any], ...]] = ContextVar("scopes", default=())


@contextmanager
def sharing() -> Iterator[None]:
    """Results are kept until it ends. Arrays are known by identity, so none may be changed meanwhile."""
    token = _scopes.set((*_scopes.get(), {}))
    try:
        yield
    finally:
        _scopes.reset(token)


def shared(
    arrays: Sequence[np.ndarray], key: Hashable, compute: Callable[[], _Result], *, widely: bool = False
) -> _Result:
    """`compute()`, once for these arrays and key in the innermost scope, or `widely` in the outermost."""
    scopes = _scopes.get()
    if not scopes:
        return compute()
    results, name = scopes[0 if widely else -1], (*map(id, arrays), key)
    # Holding the arrays keeps their ids from being used again.
    _, lock, found = results.setdefault(name, (arrays, Lock(), []))
    with lock:  # a method on another thread waits for the result
        if not found:
            found.append(compute())
    return found[0]


def are_wide(n_items: int, views: Sequence[Any]) -> bool:
    """`works_by_items` for all views at once, where each saves its share of two large products."""
    return works_by_items(n_items, sum(view.shape[1] for view in views) // 2)


def works_by_items(n_items: int, n_features: int) -> bool:
    """Whether to take the route through matrices of items by items, which rounds differently."""
    return bool(_scopes.get()) and _FEWEST_ITEMS <= n_items <= min(_MOST_ITEMS, n_features)
