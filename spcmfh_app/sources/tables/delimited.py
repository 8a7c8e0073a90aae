"""Splitting delimited text into cells.

The `csv` module lets one unclosed quote swallow the rows below it, and cannot both accept a space before
a quote and keep the space after an unquoted comma. Hand-typed caption files have all of these.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from spcmfh_app.sources.limits import MAX_CAPTION_CHARS
from spcmfh_app.sources.names import PICTURE_ENDING
from spcmfh_app.sources.tables.grid import SAMPLE_ROWS, Row
from spcmfh_app.sources.tables.references import looks_like_picture
from spcmfh_app.sources.text.headings import count_headings

FORMATS = {"\t": "TSV", ";": "CSV", "|": "Pipe-separated table", ",": "CSV"}

_DECLARED = re.compile(r'\A"?sep=(.)"?[,;\t ]*(?=\n)', re.IGNORECASE)  # Excel's hint
_NAME_THEN_WORDS = re.compile(rf"\s*(\S+{PICTURE_ENDING}(?:#\d+)?)(?::| +[-–:=])? +([^,;|\s].*)")
_HEAD_CHARS = 200_000


def split_table(text: str) -> tuple[Iterator[Row], str | None]:
    """The rows, and the delimiter if there is one."""
    if declared := _DECLARED.match(text):
        return split_rows(text[declared.end() :], declared[1]), declared[1]
    head = text[:_HEAD_CHARS]
    lines = [line[:1000] for line in head.split("\n") if line.strip()][:SAMPLE_ROWS]
    if sum(bool(_NAME_THEN_WORDS.match(line)) for line in lines) > max(1, 0.8 * len(lines)):
        return _split_after_name(text), None
    scores = {delimiter: _score(head, delimiter) for delimiter in FORMATS}
    best = max(scores, key=scores.__getitem__)
    if scores[best] == 0:
        return split_rows(text, "\0"), None
    return split_rows(text, best), best


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Quotes count only where they enclose a whole cell. Elsewhere they are part of the text."""
    mark = re.escape(delimiter)
    ending = rf'" *(?={mark}|\n|\Z)'
    quoted = re.compile(rf' *"((?:[^"]++|"")*+){ending}')
    backslashed = re.compile(rf' *"((?:[^"\\\n]++|\\.)*+){ending}')
    plain = re.compile(rf"[^{mark}\n]*")
    next_row = re.compile(rf"\n[^{mark}\n]*{PICTURE_ENDING}(#\d+)? *{mark}")
    position, line = 0, 1
    while position < len(text):
        end = text.find("\n", position)
        end = len(text) if end < 0 else end
        if text.find('"', position, end) < 0:
            cells = text[position:end].split(delimiter, MAX_CAPTION_CHARS)
        else:
            cells, end = [], position - 1
            while len(cells) <= MAX_CAPTION_CHARS and (not cells or text.startswith(delimiter, end)):
                if (match := quoted.match(text, end + 1)) and not next_row.search(match[1]):
                    cells.append(match[1].replace('""', '"'))
                elif match := backslashed.match(text, end + 1):
                    cells.append(match[1].replace('\\"', '"'))
                else:
                    match = plain.match(text, end + 1)
                    assert match  # it matches the empty string
                    cells.append(match[0])
                end = match.end()
        yield line, cells
        line += text.count("\n", position, end + 1)
        position = end + 1


def _split_after_name(text: str) -> Iterator[Row]:
    for line, cells in split_rows(text, "\0"):
        match = _NAME_THEN_WORDS.match(cells[0])
        yield line, list(match.groups()) if match else cells


def _score(head: str, delimiter: str) -> float:
    """The right delimiter sets file names and headings free. Failing that, it gives rows of one width."""
    filled = (cells for _, cells in split_rows(head, delimiter) if any(map(str.strip, cells)))
    rows = list(islice(filled, SAMPLE_ROWS))
    split = [cells[:50] for cells in rows if len(cells) > 1]
    if not split:
        return 0
    others = [other for other in FORMATS if other != delimiter]

    def free(cells: list[str]) -> list[str]:
        return [cell for cell in cells if not any(other in cell for other in others)]

    named = sum(any(map(looks_like_picture, free(cells))) for cells in split) / len(rows)
    headings = max(count_headings(free(cells)) for cells in split[:5])
    regular = Counter(map(len, split)).most_common(1)[0][1] / len(rows)
    # Commas in a list of sentences are no delimiter.
    spaced = delimiter in ",;" and all(cells[1].startswith(" ") for cells in split)
    if not named and len(rows[0]) == 1 and (spaced or regular < 0.5):
        return 0
    if not named and spaced and headings < 2:
        return 0
    return 4 * named + min(headings, 2) + regular
