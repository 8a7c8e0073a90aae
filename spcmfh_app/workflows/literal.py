"""Finds typed words where they plainly stand: in captions, tags, file names and folder names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache, reduce

import numpy as np

from spcmfh_app.library import words
from spcmfh_app.library.catalogue import Catalogue
from spcmfh_app.library.folding import fold, spellings
from spcmfh_app.library.items import Item
from spcmfh_app.library.words import CAPTIONS, NAMES, Phrase, WordIndex
from spcmfh_app.workflows.folders import parts_of

# How plainly: all the words somewhere, the words in their order, or a caption, tag or name of nothing else.
SCATTERED, IN_ORDER, WHOLE = 1, 2, 3
# With one of these, the words describe a scene. Picked from several captions, they would fit by chance.
_FILLERS = frozenset(
    ("a", "an", "the", "and", "or", "is", "are", "at", "by", "for", "from", "in", "of", "on", "to", "with")
)
_WORDS_BETWEEN = 6
_REMEMBERED_PHRASES = 8


@dataclass
class Places:
    """Where a phrase is. Each list holds a level and ids or a mask, by rising level."""

    captions: list[tuple[int, np.ndarray]] = field(default_factory=list)
    items: list[tuple[int, np.ndarray]] = field(default_factory=list)


class Literals:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue, self._index = catalogue, WordIndex(catalogue.collection.database)
        self._places: Callable[[str, bool], Places] = lru_cache(_REMEMBERED_PHRASES)(self._find)

    def warm_up(self) -> None:
        self._catalogue.owners, self._folder_words  # noqa: B018 - read when first touched

    def in_items(self, text: str, exact: bool) -> np.ndarray:
        """By item id, the level at which it holds the words, or 0."""
        places, levels = self._places(text, exact), np.zeros(self._catalogue.size, np.uint8)
        owned = [(level, self._catalogue.owners[ids]) for level, ids in places.captions]
        for level, chosen in sorted(owned + places.items, key=lambda place: place[0]):
            levels[chosen] = level
        return levels

    def in_captions(self, text: str, exact: bool) -> np.ndarray:
        """The same by caption id. A text file's name counts for its text."""
        places, owners = self._places(text, exact), self._catalogue.owners
        levels = np.zeros(len(owners), np.uint8)
        if self._catalogue.texts.any():
            levels = (self.in_items(text, exact) * self._catalogue.texts)[owners]
        for level, ids in places.captions:
            levels[ids] = np.maximum(levels[ids], level)
        return levels

    def starting(self, text: str) -> np.ndarray:
        """The items in which each typed word begins a word."""
        if not (phrases := _phrases(text)):
            return self.in_items(text, True) > 0
        return reduce(np.logical_and, (self._anywhere(phrase, as_start=True) for phrase in phrases))

    def _find(self, text: str, exact: bool) -> Places:
        phrases, find = _phrases(text), self._index.find
        if not phrases:
            return Places([(IN_ORDER, self._index.captions_containing(text))] if exact else [])
        phrase = [word for part in phrases for word in part]
        places = Places(items=[(SCATTERED, self._in_folders(phrase))])
        is_loose = len(phrases) > 1 and not exact
        if is_loose:
            places.items.append((SCATTERED, self._scattered(phrases)))
        queries = [(SCATTERED, words.near(phrases, _WORDS_BETWEEN))] * is_loose
        queries += [(IN_ORDER, words.in_order(phrase)), (WHOLE, words.whole(phrase))]
        for table, found in ((CAPTIONS, places.captions), (NAMES, places.items)):
            for level, query in queries:
                if not len(ids := find(table, query)):
                    break  # each query is narrower than the one before
                found.append((level, ids))
        return places

    def _scattered(self, phrases: list[Phrase]) -> np.ndarray:
        """Such as a name in a tag and a town in the folder."""
        telling = [phrase for phrase in phrases if " ".join(phrase) not in _FILLERS]
        is_scene = len(telling) < len(phrases)
        held = self._catalogue.present & bool(telling)
        for phrase in sorted(telling, key=lambda phrase: -len("".join(phrase))):  # rare ones first
            held = held & self._anywhere(phrase, tags_only=is_scene)
            if not held.any():
                break
        return held

    def _anywhere(self, phrase: Phrase, *, as_start: bool = False, tags_only: bool = False) -> np.ndarray:
        query = words.in_order(phrase, as_start=as_start)
        held = self._in_folders(phrase, as_start)
        held[self._index.find(NAMES, query)] = True
        held[
            self._catalogue.owners[self._index.find(CAPTIONS, words.whole(phrase) if tags_only else query)]
        ] = True
        return held

    def _in_folders(self, phrase: Phrase, as_start: bool = False) -> np.ndarray:
        wanted = f" {' '.join(phrase)}{'' if as_start else ' '}"
        chosen = [wanted in text for text in self._folder_words]
        return self._catalogue.folders.items(chosen) if any(chosen) else np.zeros(self._catalogue.size, bool)

    @cached_property
    def _folder_words(self) -> list[str]:
        """From the folder that was added downwards. Above it are names such as the user's own."""
        roots = {tuple(parts_of(source)) for source in self._catalogue.collection.sources()}
        spaced = cache(_spaced)

        def words_of(folder: str) -> str:
            parts = tuple(parts_of(folder))
            top = next((depth for depth in range(1, len(parts)) if parts[:depth] in roots), len(parts))
            return "".join(map(spaced, parts[top - 1 :]))

        return list(map(words_of, self._catalogue.folders.names))


def best_place(texts: Sequence[str], item: Item) -> tuple[str, str | None]:
    """Whether an item has the typed words in a caption, its name or its folder; and the caption to show."""
    phrases = [fold(text) for text in texts]
    telling = {word for phrase in phrases for word in phrase}
    telling = telling - _FILLERS or telling

    def fit(text: str) -> tuple[int, int, int]:
        own = _spaced(text)
        in_order = sum(f" {' '.join(phrase)} " in own if phrase else False for phrase in phrases)
        return in_order, len(telling.intersection(own.split())), -len(own)

    fits = [fit(caption) for caption in item.captions]
    best = max(fits, default=(0, 0, 0))
    caption = item.captions[fits.index(best) if any(best[:2]) else 0] if fits else None
    if any(best[:2]) or not telling:
        return "caption", caption
    return "name" if any(fit(words.file_name(item.path or ""))[:2]) else "folder", caption


def _phrases(text: str) -> list[Phrase]:
    """What is typed without a space stays in its order, as t-shirt does, or a word of Japanese."""
    return [phrase for part in text.split() if (phrase := fold(part))]


def _spaced(text: str) -> str:
    return "".join(f" {' '.join(spelling)} ¦" for spelling in spellings(text))
