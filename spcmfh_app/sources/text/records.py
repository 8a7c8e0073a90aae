"""The text in the values of JSON, whichever program wrote it."""

from spcmfh_app.sources.limits import MAX_NESTING
from spcmfh_app.sources.text.headings import Role, role_of

_SPEAKER_KEYS = ("role", "from", "speaker")
_ANSWERERS = frozenset({"assistant", "gpt", "model", "bot", "ai", "chatgpt"})
_PAYLOAD_KEYS = (
    "value",
    "content",
    "parts",
    "tag",
    "name",
    "rendered",
    "_content",
    "x-default",
    "post",
    "edges",
    "node",
)


def is_turn(value: object) -> bool:
    """One turn of a conversation, as training sets keep them."""
    if not isinstance(value, dict):
        return False
    speaker = _speaker(value)
    return (
        speaker in _ANSWERERS
        or speaker in ("user", "human", "system")
        or {"user", "assistant"} <= value.keys()
    )


def texts_in(value: object, depth: int = 0) -> list[str]:
    """Of a string, a list or a wrapper such as `{"text": …, "id": …}`. Of a conversation, the answers."""
    if isinstance(value, str):
        return [value]
    if depth > MAX_NESTING:
        return []
    if isinstance(value, list):
        texts = [text for item in value for text in texts_in(item, depth + 1)]
        # Strings among objects are the runs of one text, some of which are styled.
        return ["".join(texts)] if {str, dict} <= set(map(type, value)) else texts
    if not isinstance(value, dict):
        return []
    if is_turn(value) and _speaker(value) not in _ANSWERERS:
        return texts_in(value.get("assistant"), depth + 1)
    keys = [key for key in value if role_of(key) is Role.CAPTION] + [
        key for key in _PAYLOAD_KEYS if key in value
    ]
    found = next(filter(None, (texts_in(value[key], depth + 1) for key in keys)), None)
    return found or [" ".join(words) for words in [texts_in(value.get("tokens"), depth + 1)] if words]


def is_conversation(value: object) -> bool:
    return isinstance(value, list) and bool(value) and is_turn(value[0])


def _speaker(turn: dict) -> str:
    return next(
        (turn[key].strip("<|>").lower() for key in _SPEAKER_KEYS if isinstance(turn.get(key), str)), ""
    )
