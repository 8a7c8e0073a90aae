from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spcmfh_app.errors import InputError
from spcmfh_app.workflows.language import date_range, date_value, parse, split_off_filters
from spcmfh_app.workflows.query import Filter, Query, Term


def spelt(typed):
    query = parse(typed)
    texts = [f'"{term.text}"' if term.exact else term.text for term in query.terms]
    texts += [f"{each.kind}={each.value}" for each in query.filters]
    signs = ["" if part.wanted else "not " for part in (*query.terms, *query.filters)]
    return [sign + text for sign, text in zip(signs, texts, strict=True)]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("dog + deep snow -other people", ["dog", "deep snow", "not other people"]),
        ("dog +snow − cats", ["dog", "snow", "not cats"]),
        ("-ball red box", ["red box", "not ball"]),
        ("cake -🎂", ["cake", "not 🎂"]),
        ("red date:2019 ball", ["red ball", "date=2019"]),
        ("red -ball -is:Captioned box", ["red box", "not ball", "not is=captioned"]),
        ('dog "red  ball" -"tennis ball", snow', ["dog snow", '"red ball"', 'not "tennis ball"']),
        ("“red ball” „der Hund“ « le chien »", ['"red ball"', '"der Hund"', '"le chien"']),
        ('"date:2019 -x"', ['"date:2019 -x"']),
        ('Camera:"EOS 5D" -folder:C:\\Photos', ["camera=EOS 5D", "not folder=C:\\Photos"]),
        ("東京\u3000date:2019", ["東京", "date=2019"]),
        ("  + ", []),
    ],
)
def test_syntax(typed, expected):
    assert spelt(typed) == expected


@pytest.mark.parametrize(
    "typed",
    [
        *("t-shirt", "C++", "16:9", "note: fragile", "note:fragile", "date: unknown", "update:2019"),
        *('a 12" record', '5" x 7"', 'he said "hello', '"', '""', "it's - at -5 or -.5 degrees, 1+1"),
        *("--help", "a -- b", "https://example.org/a", "this is: it"),
    ],
)
def test_what_merely_looks_like_syntax_stays_words(typed):
    assert parse(typed) == Query((Term(text=typed),))


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("date:yesterday", "not a date"),
        ("date:2019-13", "not a date"),
        ("date:2019-02-29", "not a date"),
        ("date:19", "not a date"),
        ("date:..", "not a date"),
        ("date:2018..2019..2020", "not a date"),
        ("date:2020..2019", "write date:2019..2020"),
        ("dog date:", "not a filter"),
        ("is:blurry", "is:captioned"),
        ("camera:?", "camera:canon"),
        ('folder:"My trip', "closing quote"),
        ('folder:""', "not a filter"),
    ],
)
def test_a_bad_filter_gets_a_sentence(typed, cause):
    with pytest.raises(InputError, match=cause):
        parse(typed)


@pytest.mark.parametrize(
    ("value", "first", "last"),
    [
        ("2019", "2019-01-01", "2019-12-31"),
        ("2020-02", "2020-02-01", "2020-02-29"),
        ("2019/6/3", "2019-06-03", "2019-06-03"),
        ("2019-06..2020", "2019-06-01", "2020-12-31"),
        ("2019..", "2019-01-01", "9999-12-31"),
        ("..2019-06", "0001-01-01", "2019-06-30"),
    ],
)
def test_both_ends_of_a_date_are_included(value, first, last):
    assert date_range(value) == (date.fromisoformat(first), date.fromisoformat(last))


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.dates(), min_size=2, max_size=2).map(sorted))
def test_picked_days_can_be_written(days):
    assert date_range(date_value(*days)) == tuple(days)


@pytest.mark.parametrize("typed", ['dog -cat date:2019 "red ball" snow', "red -ball date:2019 box"])
def test_filters_come_off_without_changing_the_rest(typed):
    rest, filters = split_off_filters(typed)
    assert filters == (Filter("date", "2019"),)
    assert {(term.text, term.wanted) for term in parse(rest).terms if not term.wanted} == {
        (term.text, term.wanted) for term in parse(typed).terms if not term.wanted
    }
