"""Labels in their several forms and spellings."""

import re
import unicodedata
from collections import Counter, defaultdict
from difflib import get_close_matches

import numpy as np

from spcmfh_app.hashing.validation import dense
from spcmfh_app.sources.features.arrays import TEXT, StoredArray

_SEPARATORS = re.compile(r"\s+|(?<=\w)[_-]+(?=\w)")
_RARE = 5  # a slip of the keyboard is this many times rarer than the label that was meant
_LIKENESS = 0.75
_MOST_COMPARED = 1000  # classes, as each meets each
_MOST_NAMED = 5

Classes = frozenset[bytes]  # the rows of each class, whatever it is called


def classes_in(array: StoredArray, n_items: int) -> Classes | None:
    """Equal for the same labels as numbers, names or a matrix. None where the array cannot be labels."""
    if array.dtype == "object" or n_items not in array.shape or len(array.shape) > 2:
        return None
    values = dense(array.read())
    if array.is_vector:
        values = merge_spellings(values.ravel())[0] if array.dtype == TEXT else values.ravel()
        order = np.argsort(values, kind="stable")
        members = np.split(order, np.flatnonzero(values[order][1:] != values[order][:-1]) + 1)
    elif array.dtype != TEXT and np.isin(values, (-1, 0, 1)).all():
        members = [np.flatnonzero(marks > 0) for marks in (values.T if len(values) == n_items else values)]
    else:
        return None
    return frozenset(rows.tobytes() for rows in members if len(rows))


def merge_spellings(names: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Names that differ in case or spacing alone take their commonest spelling. Also says which did."""
    spellings, places, counts = np.unique(names, return_inverse=True, return_counts=True)
    texts = [
        text.decode(errors="replace") if isinstance(text, bytes) else text for text in spellings.tolist()
    ]
    alike = defaultdict(list)
    for index in np.argsort(-counts, kind="stable"):
        alike[_plain(texts[index])].append(texts[index].strip())
    changes = [
        f"“{other}” as “{usual}”" for usual, *others in alike.values() for other in others if other != usual
    ]
    notes = (
        [f"Labels that differ only in case or spacing are one class: {some_of(changes)}."] if changes else []
    )
    return np.array([alike[_plain(text)][0] for text in texts])[places], notes


def doubtful_spellings(names: np.ndarray) -> list[str]:
    """A warning if some classes look like misspellings of others. They may be meant, so they stay apart."""
    counts = Counter(names.tolist())
    firsts: dict[str, str] = {}
    pairs = []
    for name, count in counts.most_common():
        skeleton = _skeleton(name)
        twins = [
            firsts[key] for key in (skeleton, f"{skeleton}s", skeleton.removesuffix("s")) if key in firsts
        ]
        if not twins and len(counts) <= _MOST_COMPARED and not re.search(r"\d", name):
            common = [key for key, first in firsts.items() if counts[first] >= _RARE * count]
            twins = [firsts[key] for key in _near(skeleton, common)]
        if twins:
            pairs.append(f"“{name}” ({count:,}) and “{twins[0]}” ({counts[twins[0]]:,})")
        firsts.setdefault(skeleton, name)
    return [f"These labels look alike, and count as different classes: {some_of(pairs)}."] if pairs else []


def _near(word: str, others: list[str]) -> list[str]:
    swapped = [other for other in others if sorted(other) == sorted(word)]
    return swapped or get_close_matches(word, others, 1, _LIKENESS)


def _plain(name: str) -> str:
    name = _SEPARATORS.sub(" ", unicodedata.normalize("NFKC", name).strip())
    return name.casefold() if len(name) > 1 else name  # in sets of handwriting, A and a are two classes


def _skeleton(name: str) -> str:
    """Without case, accents, spaces and punctuation."""
    letters = [
        c for c in unicodedata.normalize("NFKD", name.casefold()) if unicodedata.category(c)[0] in "LN"
    ]
    return "".join(letters) or name


def some_of(phrases: list[str]) -> str:
    more = [f"{len(phrases) - _MOST_NAMED:,} more"] if len(phrases) > _MOST_NAMED else []
    return "; ".join(phrases[:_MOST_NAMED] + more)
