"""Which of a collection's captions are tags: words to be taught one by one, from their few pictures."""

import hashlib
import json
import re
from dataclasses import dataclass, field, replace

from spcmfh_app.encoders.tagged import tag_key
from spcmfh_app.library.collection import Collection

_SEPARATOR = re.compile("[,;|#\n、，]")
_SENTENCE_END = tuple(".!?。")
_MOST_WORDS, _LONGEST_WORD = 4, 40
# Too few to learn a language from, so each is taught by itself. Among more examples of tags, so are more.
_FEW_SENTENCES, _FEW_AMONG_TAGS = 3, 24
_REPEATED = 3  # pictures that share a caption, for it to be the name of a kind


@dataclass
class Tag:
    name: str
    item_ids: list[int] = field(default_factory=list)
    is_users: bool = False


@dataclass(frozen=True)
class Syllabus:
    tags: list[Tag]
    other_captions: int  # distinct ones that the tags do not cover
    digest: str = ""  # changes with the tags, their examples and their rejections


def find_tags(collection: Collection, n_bits: int) -> Syllabus:
    found = _find_tags(collection, n_bits)
    taught = [[(tag.name, tag.item_ids) for tag in found.tags], collection.rejections.by_tag()]
    return replace(found, digest=hashlib.sha256(json.dumps(taught).encode()).hexdigest()[:16])


def _find_tags(collection: Collection, n_bits: int) -> Syllabus:
    """A code has room for a tag per two bits, or per four where it must serve other captions too."""
    tags: dict[tuple[str, ...], Tag] = {}
    sentences: list[Tag] = []
    captions = [Tag(*row) for row in collection.items.shared_captions()]
    for caption in captions:
        if names := listed_names(caption.name):
            _gather(tags, names, caption)
        else:
            sentences.append(caption)
    listed = list(tags.values())
    lone = sum(len(sentence.item_ids) < _REPEATED for sentence in sentences)
    has_one_picture = len({key for caption in captions[:1000] for key in caption.item_ids}) == 1
    examples = sum(len(caption.item_ids) for caption in captions) - lone
    if lone <= min(max(examples, _FEW_SENTENCES), _FEW_AMONG_TAGS) or has_one_picture:
        for sentence in sentences:
            _gather(tags, [sentence.name], sentence)
        if len(tags) <= n_bits // 2 or has_one_picture:
            return Syllabus(_foremost(list(tags.values()), n_bits // 2), 0)
    # Training on the pairs covers a large vocabulary. Only the owner's own tags must not get lost in it.
    room = n_bits // 4
    wanted = [tag for tag in listed if tag.is_users or len(tag.item_ids) >= _REPEATED]
    if len(wanted) > room:
        wanted = [tag for tag in wanted if tag.is_users]
    return Syllabus(_foremost(wanted, room), max(len(captions) - len(wanted[:room]), 1))


def listed_names(caption: str) -> list[str]:
    """Empty unless the caption is a short name, or a list of such."""
    names = [name.strip() for name in _SEPARATOR.split(caption) if name.strip()]
    is_short = all(
        len(words := name.split()) <= _MOST_WORDS and max(map(len, words)) <= _LONGEST_WORD for name in names
    )
    return names if is_short and not caption.rstrip().endswith(_SENTENCE_END) else []


def _gather(tags: dict[tuple[str, ...], Tag], names: list[str], caption: Tag) -> None:
    for name in names:
        tag = tags.setdefault(tag_key(name), Tag(name))
        tag.item_ids += caption.item_ids
        tag.is_users |= caption.is_users


def _foremost(tags: list[Tag], count: int) -> list[Tag]:
    for tag in tags:
        tag.item_ids = sorted(set(tag.item_ids))
    return sorted(tags, key=lambda tag: (not tag.is_users, -len(tag.item_ids), tag.name))[:count]
