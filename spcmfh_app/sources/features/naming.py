"""Guess the role of each array from the names in common use."""

import re
from collections.abc import Sequence
from dataclasses import replace

from spcmfh_app.sources.features.arrays import StoredArray
from spcmfh_app.sources.features.roles import GROUPS, LABELS, Role, modalities_of

_UNUSED_SPLIT = "validation"
_Y = "y"  # text beside one other modality, labels beside two


def _by_word(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_SPLIT_WORDS = _by_word(
    {
        "train": "tr train training trainset",
        "query": "te test testing testset query queries",
        "database": "db database retrieval gallery",
        "all": "all",
        _UNUSED_SPLIT: "va val valid validation",
    }
)
# Earlier meanings win, so that `image_labels` holds labels.
_CONTENT_WORDS = _by_word(
    {
        LABELS: "l label labels lab gnd gt truth truelabel class classes category categories target targets",
        GROUPS: "group groups",
        "image": "i image images img imgs im visual",
        "text": "t text texts txt tag tags caption captions",
        "audio": "audio",
        "video": "video",
    }
) | {"x": "image", "y": _Y}
_NUMBERED_VIEW = re.compile(r"(?:x|v|view|views|fea|modality)(\d+)")
_INDEX_WORDS = r"idx|idxs|ind|inds|index|indexes|indices|ix|id|ids|row|rows|mask|is|split"
_INDEX_NAME = re.compile(rf"({_INDEX_WORDS})?({'|'.join(_SPLIT_WORDS)})({_INDEX_WORDS})?")


def guess_roles(arrays: Sequence[StoredArray]) -> dict[str, Role]:
    """Roles for the arrays whose names tell. The result may be incomplete or contradict itself."""
    by_name = {array.name: array for array in arrays}
    roles = {array.name: role for array in arrays if (role := _role_of(array))}

    contents = {role.content for role in roles.values()}
    beside_two = len(set(modalities_of(roles)) - {_Y}) > 1 and LABELS not in contents
    for name, role in roles.items():
        if role.content == _Y:
            roles[name] = replace(role, content=LABELS if beside_two or by_name[name].is_vector else "text")

    # Some files carry the whole set next to its parts.
    if any(role.is_modality and role.split == "query" for role in roles.values()):
        roles = {name: role for name, role in roles.items() if role.split != "all"}
    return roles


def split_named_in(name: str) -> str | None:
    return next((_SPLIT_WORDS[word] for word in _words(name) if word in _SPLIT_WORDS), None)


def content_named_in(name: str) -> str | None:
    return _known(_words(name))


def indices_named_in(name: str) -> str | None:
    """The split whose rows an array such as `ind_train`, `testIdx` or `split.query` lists."""
    words = _words(name)
    matches = [match for word in words if (match := _INDEX_NAME.fullmatch(word))]
    if not matches:
        return None
    says_so = any(matches[0].group(1, 3)) or any(re.fullmatch(_INDEX_WORDS, word) for word in words)
    split = _SPLIT_WORDS[matches[0][2]]
    is_bare = words[-1] == matches[0][0] and len(_words(re.split(r"[./]", name)[-1])) == 1
    return split if (says_so or is_bare) and split not in ("all", _UNUSED_SPLIT) else None


def name_less_split(name: str) -> list[str]:
    return [word for word in _words(name) if word not in _SPLIT_WORDS]


def _role_of(array: StoredArray) -> Role | None:
    split = split_named_in(array.name) or split_named_in(array.file.stem)
    if split == _UNUSED_SPLIT or array.size < 2 or not (array.is_matrix or array.is_vector):
        return None
    content = LABELS if array.is_label_list else _content_of(array)
    if content is None or (content not in (LABELS, GROUPS, _Y) and not array.is_matrix):
        return None
    if content in (LABELS, GROUPS) and re.search(r"names?$", array.name, re.IGNORECASE):
        return None  # `class_names` has an entry per class, not per item
    return Role(content, split or "all")


def _content_of(array: StoredArray) -> str | None:
    parts = re.split(r"[./]", array.name)
    leaf = name_less_split(parts[-1])
    if cell := re.search(r"\{(\d+)\}$", array.name):
        holds_labels = _known(leaf) == LABELS or (_known(leaf) == _Y and array.is_vector)
        return LABELS if holds_labels else f"view {cell[1]}"
    if numbered := _NUMBERED_VIEW.fullmatch("".join(leaf)):
        return f"view {numbered[1]}"
    if content := _known(leaf):
        return content
    if leaf and split_named_in(parts[-1]):  # a further modality, such as P_tr
        return "_".join(leaf).upper() if len(leaf[0]) == 1 else "_".join(leaf)
    return content_named_in(" ".join(parts[:-1]))


def _known(words: list[str]) -> str | None:
    return next((meaning for word, meaning in _CONTENT_WORDS.items() if word in words), None)


def _words(name: str) -> list[str]:
    """`XTrain`, `x_train` and `Xtrain` all give x and train."""
    words = []
    for word in map(str.lower, re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name)):
        halves = [[word[:cut], word[cut:]] for cut in range(1, len(word)) if word not in _CONTENT_WORDS]
        joined = [pair for pair in halves if _known(pair) and any(half in _SPLIT_WORDS for half in pair)]
        words += joined[0] if joined else [word]
    return words
