"""The query language of the window, the command line and Python. docs/search.md describes it."""

import calendar
import re
from collections.abc import Iterator, Sequence
from datetime import date

from spcmfh_app.errors import InputError
from spcmfh_app.library.folding import fold
from spcmfh_app.workflows.query import Filter, Query, Term

STATES = ("captioned", "uncaptioned", "offline")
_EXAMPLES = {
    "date": "date:2019, date:2019-06-30 or date:2019-06..2020",
    "camera": 'camera:canon or camera:"EOS 5D"',
    "folder": 'folder:Lisbon or folder:"~/Pictures/My trip"',
    "is": "is:captioned, is:uncaptioned or is:offline",
}
# Phones and word processors curl quotes. One that is not at the edge of a word is an inch or a slip.
_QUOTED = r"""["“„«](?P<{}>[^"“”„«»]+)["“”»](?=[\s,.;!?]|$)"""
_PIECE = re.compile(
    rf"""(?P<sign>[-−+]?)(?:
        (?P<kind>{"|".join(_EXAMPLES)}):(?:{_QUOTED.format("long_value")}|(?P<value>\S+)|\s*$)
        | {_QUOTED.format("quoted")}[,.;!?]*
        | (?P<word>\S+)
    )""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_DAY = re.compile(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?)?", re.ASCII)


def parse(typed: str) -> Query:
    """Whatever is not clearly syntax stays words. Raises `InputError` for a filter that cannot be read."""
    filters, exact = [], []
    phrases: list[tuple[bool, list[str]]] = [(True, [])]
    current = phrases[0]
    for piece in _pieces(typed):
        sign, word = piece["sign"], piece["word"]
        wanted = sign in ("", "+")
        if piece["kind"]:
            filters.append(_filter(piece))
        elif piece["quoted"] and piece["quoted"].strip():
            exact.append(Term(text=" ".join(piece["quoted"].split()), wanted=wanted, exact=True))
        elif piece[0] in ("+", "−"):
            phrases.append(current := (piece[0] == "+", []))
        elif word and _steers(sign, word):
            phrases.append(current := (wanted, [word]))
        else:
            current[1].append(piece[0])
        # An avoided phrase ends at other syntax. One that comes before all else is a single word.
        is_first = current[1] and not any(words for is_wanted, words in phrases if is_wanted)
        if not current[0] and (word is None or is_first):
            current = phrases[0]
    terms = [Term(text=" ".join(words), wanted=wanted) for wanted, words in phrases if words]
    return Query((*terms, *exact), tuple(filters))


def compose(
    texts: Sequence[str], images: Sequence[str], not_texts: Sequence[str] = (), not_images: Sequence[str] = ()
) -> Query:
    """Several typed texts and picture files as one query. `not_texts` are plain phrases."""
    parsed = [parse(text) for text in texts]
    terms = (
        *(term for query in parsed for term in query.terms),
        *(Term(path=path) for path in images),
        *(Term(text=text, wanted=False) for text in not_texts),
        *(Term(path=path, wanted=False) for path in not_images),
    )
    return Query(terms, tuple(each for query in parsed for each in query.filters))


def split_off_filters(typed: str) -> tuple[str, tuple[Filter, ...]]:
    """The text without its filters, and those. A plus stays where a filter ended an avoided phrase."""
    pieces = list(_pieces(typed))
    whole = parse(typed)
    rest = " ".join(piece[0] for piece in pieces if not piece["kind"])
    if parse(rest).terms != whole.terms:
        rest = " ".join("+" if piece["kind"] else piece[0] for piece in pieces)
    return rest, whole.filters


def date_range(value: str) -> tuple[date, date]:
    """The first and the last day of a date filter's value."""
    first, dots, last = value.partition("..")
    try:
        if not (first or last):
            raise ValueError(value)
        start = _days(first)[0] if first else date.min
        end = _days(last)[1] if last else date.max if dots else _days(first)[1]
    except ValueError:
        raise InputError(f"“{value}” is not a date: write {_EXAMPLES['date']}.") from None
    if start > end:
        raise InputError(f"date:{value} ends before it begins: write date:{last}..{first}.")
    return start, end


def date_value(first: date, last: date) -> str:
    """The shortest value for which `date_range` gives these days."""

    def shortest(day: date, end: int) -> str:
        text = day.isoformat()
        return next(text[:length] for length in (4, 7, 10) if _days(text[:length])[end] == day)

    text = first.isoformat()
    whole = (text[:length] for length in (4, 7, 10) if _days(text[:length]) == (first, last))
    return next(whole, f"{shortest(first, 0)}..{shortest(last, 1)}")


def _pieces(typed: str) -> Iterator[re.Match[str]]:
    return _PIECE.finditer(re.sub(r"\s", " ", typed))


def _steers(sign: str, word: str) -> bool:
    """A hyphen before a number shorter than a year is its sign, and one before punctuation is more of it."""
    if sign != "-":
        return bool(sign) and bool(fold(word))
    return word[0] != "-" and bool(words := fold(word)) and not (words[0].isdigit() and len(words[0]) < 4)


def _filter(piece: re.Match[str]) -> Filter:
    kind, value = piece["kind"].lower(), (piece["long_value"] or piece["value"] or "").strip()
    if value in ('""', "“”"):
        value = ""
    if value and piece["value"] and value[0] in '"“„«':
        raise InputError(f"{kind}:{value} lacks its closing quote: write {_EXAMPLES[kind]}.")
    if not value or (kind == "is" and value.lower() not in STATES) or (kind == "camera" and not fold(value)):
        raise InputError(f"{kind}:{value} is not a filter: write {_EXAMPLES[kind]}.")
    if kind == "date":
        date_range(value)
    return Filter(kind, value.lower() if kind == "is" else value, piece["sign"] in ("", "+"))


def _days(text: str) -> tuple[date, date]:
    if not (found := _DAY.fullmatch(text)):
        raise ValueError(text)
    year, month, day = (None if part is None else int(part) for part in found.groups())
    assert year is not None
    if month is None:
        return date(year, 1, 1), date(year, 12, 31)
    if day is None:
        return date(year, month, 1), date(year, month, calendar.monthrange(year, month)[1])
    return date(year, month, day), date(year, month, day)
