"""Telling what a program wrote from what a person did, by the text alone."""

import re

# An image generator's settings follow its prompt, and so does what the picture must not show.
_AFTER_PROMPT = re.compile(
    r"(?:^|\n)[ \t]*(?i:negative[ _]prompt|undesired content) ?:"
    r"|(?:^|\s)(?:Negative prompt: |Steps: \d+, \w[\w ]*: |Job ID: [0-9a-f-]{30})"
    r"|\s(?:--|—)(?:ar|aspect|v|version|q|quality|s|stylize|c|chaos|seed|iw|w|weird|sref|cref) (?:\d|http)"
    r"|\s--(?:no \w|style \w|niji\b|tile\b|raw\b)"
)
_TOKEN = re.compile(
    r"<\|\w+\|>|<(?:lora|lyco|hypernet|embedding):[^<>]{1,200}>|\[(?:CLS|SEP|PAD|UNK)\]|\b(?:start|end)seq\b"
    r"|</?(?i:s|start|end|sos|bos|eos|pad|unk|image(?:[_ ]?\d+)?|img)>"
)
_WEIGHTED = re.compile(r"\(+([^():]{1,200}): ?\d\.\d+\)+")
_SIGNS = re.compile(r"[<\[:]|--|—|seq")

_SETTING = re.compile(r"([A-Za-z][\w.-]*) ?([=:]) ?(\([^()]*\)|[^\s;,|]*)")
_CODE_NAME = re.compile(r"[a-z][A-Z]|\w_\w")
_FIGURE = re.compile(r"[-+(\[]*\d[\d\s.,:/x()\[\]-]*|0x[0-9a-f]+|true|false|null|on|off|auto", re.I)
_DATA = re.compile(
    r'\{\s*["}].*|<\?xml.*|<(\w\w+)\b.*</\1>|[0-9a-fA-F-]{24,}|(?=.*\d)[\w+/=]{32,}', re.S | re.A
)
_NUMBER = re.compile(r"-?\d[\d.]*(?:e[-+]?\d+)?")
_INSTRUCTION = re.compile(
    r"\W*(?:please |briefly |can you |could you )*"
    r"(?:describe|write|provide|generate|give|explain|summari[sz]e|tell|say|caption (?:th|it)|you are)\b"
    r"|.*(?:<image>|[?？]\s*$)",
    re.I | re.S,
)


def without_machinery(text: str) -> str:
    """The text without a generator's settings, flags, weights and negative prompt, or a model's tokens."""
    if not _SIGNS.search(text):
        return text
    if after := _AFTER_PROMPT.search(text):
        text = text[: after.start()]
    bare = _TOKEN.sub(" ", _WEIGHTED.sub(r"\1", text))
    return text if bare == text else re.sub(r",(?: *,)+| +(?=,)", lambda m: m[0][0].strip(), bare).strip(" ,")


def is_technical(text: str) -> bool:
    """Serialised data, an identifier, or a list of settings as opposed to a person's list."""
    text = text[:2000]
    if _DATA.fullmatch(text):
        return True
    settings = _SETTING.findall(text) if ":" in text or "=" in text else []
    coded = sum(
        bool(sign == "=" or _CODE_NAME.search(key) or _FIGURE.fullmatch(value))
        for key, sign, value in settings
    )
    rest = re.findall(r"[^\W\d_]{2,}", _SETTING.sub(" ", text)) if coded >= 2 else ()
    return 2 * coded >= max(4, len(settings)) and len(rest) < coded


def is_annotation(line: str) -> bool:
    """A row of coordinates, as detection data sets keep for each box, with at most a name or two."""
    cells = line[:2000].replace(",", " ").split()
    figures = sum(_NUMBER.fullmatch(cell) is not None for cell in cells)
    return figures >= 4 and 5 * figures >= 4 * len(cells)


def is_instruction(text: str) -> bool:
    """A question or an order to a model, such as precedes the caption in a training set."""
    return _INSTRUCTION.match(text[:1000]) is not None
