"""Literal matches, filters and honest results, with and without a model."""

import os
import shutil
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.functions import unit_rows
from spcmfh_app.jobs import Job
from spcmfh_app.workflows import results
from spcmfh_app.workflows.catch_up import catch_up
from spcmfh_app.workflows.language import parse
from spcmfh_app.workflows.models import trained_model
from spcmfh_app.workflows.search import Searcher
from tests.support import add_to, search


def found(collection, *terms, **options):
    return [hit.item.id for hit in search(collection, *terms, top=500, **options)]


def names(collection, *terms):
    return {hit.item.name for hit in search(collection, *terms, top=500)}


def caption(collection, ids, *texts):
    with collection.database.writing():
        for key in ids:
            collection.edits.edit_captions(key, texts)


@pytest.fixture
def trips(collection, photos, tmp_path):
    """No captions and no model. The folder that is added lies in a home folder named after its owner."""
    root = tmp_path / "marta" / "Pictures"
    places = ("Lisbon trip/day 1/a", "Lisbon trip/IMG_4057", "Zürich/DSC0012", "Zürich 2/EiffelTower", "b")
    for place, source in zip(places, photos.paths, strict=False):
        (root / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, root / f"{place}.webp")
    add_to(collection, root)
    return root


def test_typed_words_find_their_caption_in_plain_spelling(trained):
    pairs = [
        *[
            ("Łódź, Tromsø", "lodz tromso"),
            ("Straße", "STRASSE"),
            ("İstanbul", "istanbul"),
            ("Œuvre", "oeuvre"),
        ],
        *[("Þórsmörk", "thorsmork"), ("Müller", "muller"), ("Jürgen", "Juergen"), ("Đà Nẵng", "da nang")],
        *[
            ("Cafe Ines", "café Inês"),
            ("ΟΔΌΣ", "οδος"),
            ("ёлка", "елка"),
            ("مُحَمَّد", "محمد"),
            ("ＸＹＺ", "xyz"),
        ],
        *[("our day🎂🎉", "🎂"), ("❤️", "❤"), ("👍🏽", "👍"), ("🇵🇹🇪🇸", "🇪🇸"), ("雪の東京タワー", "東京")],
        *[("ไปทะเลกับแมว", "แมว"), ("서울에서", "서울"), ("हिन्दी फ़िल्म", "हिन्दी"), ("learning C++", "c++")],
        *[
            ("cut to 16:9", "16:9"),
            ("#SummerHoliday", "summer holiday"),
            ("O’Brien", "o'brien"),
            ("?!", '"?!"'),
        ],
    ]
    decoys = ["京の東", "vitamin C", "9 of 16", "🇵🇪"]
    for key, text in enumerate([text for text, _ in pairs] + decoys, 1):
        caption(trained, [key], text)
    literal = {typed: found(trained, typed, only="literal") for _, typed in pairs}
    assert literal == {typed: [key] for key, (_, typed) in enumerate(pairs, 1)}


@pytest.mark.parametrize("count", [1, 21, 51, 120])
def test_a_name_finds_all_its_pictures_at_any_count_and_with_more_terms(trained, count):
    tagged = set(range(130, 130 - count, -1))
    caption(trained, tagged, "a day out", "Marta, Oskar", "Lisbon")
    picture = Path(trained.items.get([1])[1].path)
    queries = (["marta"], ["Lisbon Marta"], ["Marta in Lisbon"], ["Marta + fruit vehicle"], ["Marta -fruit"])
    for terms in (*queries, ["Marta", picture]):
        assert set(found(trained, *terms)[:count]) == tagged, terms


def test_more_terms_and_plainer_matches_lead(trained):
    for key, text in enumerate(["Quimper, and its fair", "the Quimper fair in May", "Quimper fair"], 1):
        caption(trained, [key], text)
    caption(trained, [4], "Odile")
    caption(trained, [5], "Odile", "the fair at Quimper")
    assert found(trained, "Quimper fair")[:2] == [3, 2]
    assert found(trained, "Quimper + Odile")[0] == 5
    assert len(found(trained, "Quimper + Odile", only="literal")) == 5


def test_a_scene_is_not_pieced_together_from_several_captions(trained):
    caption(trained, [1], "a heron stands in a field", "the weir is nearby")
    assert found(trained, "a heron in the weir", only="literal") == []
    assert found(trained, "heron weir", only="literal") == [1]


def test_quoted_words_must_or_must_not_occur_and_avoided_ones_come_last(trained):
    caption(trained, [1, 2], "red fruit ball")
    caption(trained, [3], "ball", "fruit red")
    assert set(found(trained, '"red fruit ball"')) == {1, 2}
    assert set(found(trained, 'fruit -"fruit ball"')) == set(range(3, 131))
    balls = set(found(trained, '"ball"'))
    assert set(found(trained, "fruit -ball")[-len(balls) :]) == balls >= {1, 2, 3}
    ranked = search(trained, Path(trained.items.get([2])[2].path), '"red fruit ball"')
    assert [(hit.item.id, hit.quotes_query) for hit in ranked] == [(2, False), (1, False)]


def test_file_and_folder_names_are_found_without_a_model(collection, trips):
    lisbon = {"a.webp", "IMG_4057.webp"}
    for typed, expected in {
        "lisbon": lisbon,
        '"Lisbon trip"': lisbon,
        "Lisbon -4057": {"a.webp"},
        "img_4057.WEBP": {"IMG_4057.webp"},
        "IMG4057": {"IMG_4057.webp"},
        "0012 zurich": {"DSC0012.webp"},
        "eiffel": {"EiffelTower.webp"},
        "marta": set(),
        "submarine": set(),
    }.items():
        assert names(collection, typed) == expected, typed
    assert [search(collection, typed)[0].matched for typed in ("lisbon", "eiffel")] == ["folder", "name"]


def test_a_text_is_a_literal_match_only_if_it_has_the_words_itself(collection, photos):
    add_to(collection, photos.folder)
    caption(collection, [1, 2], "a heron", "the weir")
    caption(collection, [3], "heron and weir")
    hits = search(collection, "heron", target="texts")
    assert {(hit.text, len(hit.copies)) for hit in hits} == {("a heron", 1), ("heron and weir", 0)}


def test_words_that_nothing_can_rank_find_nothing_and_say_so(trained):
    answer = Searcher(trained).search(parse("xylophonist"), "images", Job())
    assert len(answer) == 0 and "xylophonist" in answer.warnings[0]


def test_a_folder_is_found_by_any_spelling(collection, trips, tmp_path, monkeypatch):
    (tmp_path / "link").symlink_to(trips)
    monkeypatch.chdir(trips / "Lisbon trip")
    monkeypatch.setenv("HOME", str(trips.parent))
    whole = str(trips / "Zürich")
    others = ("../Zürich/", "~/Pictures/Zürich", tmp_path / "link" / "Zürich", "zürich", "Pictures\\Zürich")
    for spelling in (whole, whole.upper(), unicodedata.normalize("NFD", whole), *others):
        assert names(collection, f'folder:"{spelling}"') == {"DSC0012.webp"}, spelling
    assert names(collection, "folder:.") == names(collection, "folder:lisbon") == {"a.webp", "IMG_4057.webp"}
    assert len(names(collection, "-folder:.")) == 3
    for spelling in ("Zür", trips / "Zurch", tmp_path / "photos"):
        with pytest.raises(InputError, match="holds nothing in the folder"):
            search(collection, f'folder:"{spelling}"')


def test_a_folder_that_was_added_by_a_link_is_found_by_its_real_path(collection, photos, tmp_path):
    (tmp_path / "link").symlink_to(photos.folder)
    add_to(collection, tmp_path / "link")
    assert len(found(collection, f'folder:"{photos.folder}"')) == 12
    assert names(collection, f'folder:"{photos.folder / "food"}"') == names(collection, "folder:food")


def test_filters_list_newest_first_and_combine_with_a_picture(trained):
    times = ("2019-05-31T23:59:59", "2020-12-31T23:59:59", "2019-06-01T00:00:00", "2021-01-01T00:00:00")
    for key, (taken, camera) in enumerate(zip(times, ("Canon EOS-5D", "NIKON D70") * 2, strict=True), 1):
        trained.edits.update(key, taken=taken, camera=camera)
    caption(trained, [2, 9])
    for typed, expected in {
        "date:2019-06..2020": [2, 3],
        "date:2019.. -date:2020": [4, 3, 1],
        'camera:"eos 5d"': [3, 1],
        "camera:nikon is:captioned": [4],
        "is:uncaptioned": [2, 9],
        "-is:captioned -date:2020": [9],
    }.items():
        assert found(trained, typed) == expected, typed
    assert found(trained)[:4] == [4, 2, 3, 1] and search(trained)[0].distance is None
    picture = Path(trained.items.get([50])[50].path)
    assert search(trained, picture, "date:2019") == [
        hit for hit in search(trained, picture, top=500) if hit.item.id in (1, 3)
    ]


def test_copies_stack_and_one_that_is_there_stands_for_them(collection, photos):
    copies = [shutil.copy(photos.paths[0], photos.folder / f"backup{number}.webp") for number in range(3)]
    add_to(collection, photos.folder)
    first, second, *_ = hits = search(collection, copies[1], top=50)
    assert (len(hits), first.item.path, len(first.copies), second.copies) == (12, str(copies[1]), 3, ())
    assert [len(hit.copies) for hit in search(collection, "backup")] == [2]
    for path in (copies[1], second.item.path):
        os.remove(path)
    first, second = search(collection, first.as_term(), top=2)
    assert os.path.exists(first.item.path) and (first.offline, second.offline) == (False, True)


@pytest.mark.parametrize("target", ["images", "texts"])
def test_the_nearest_are_reordered_by_their_vectors(trained, target, monkeypatch):
    monkeypatch.setattr(results, "REORDERED", 30)
    model, words = trained_model(trained), "fruit vehicle face"
    plain, finer = (search(trained, words, target=target, top=60, reorder=on) for on in (False, True))
    if target == "images":
        stored = trained.pictures.features(model.picture_encoder.name, [hit.item.id for hit in plain])
        rows = model.hash_functions[0].embed(np.array([stored[hit.item.id] for hit in plain[:30]]))
    else:
        rows = model.hash_functions[1].embed(model.text_encoder.encode([hit.text for hit in plain[:30]]))
    cosines = unit_rows(rows) @ model.hash_functions[1].embed(model.text_encoder.encode([words]))[0]
    by_key = {hit.key: cosine for hit, cosine in zip(plain, cosines.round(9), strict=False)}
    assert [by_key[hit.key] for hit in finer[:30]] == sorted(by_key.values(), reverse=True)
    assert finer[30:] == plain[30:] and finer != plain


def test_a_picture_without_a_code_is_found_by_its_words(trained):
    caption(trained, [5], "fruit of Odile")
    trained.pictures.forget(5)
    assert found(trained, "fruit of Odile")[0] == 5 and 5 not in found(trained, "vehicle")
    catch_up(trained, Job())
    assert 5 in found(trained, "vehicle")


def test_the_collections_filter_takes_the_language_and_word_beginnings(collection, trips):
    searcher, key = Searcher(collection), {item.name[0]: item.id for item in collection.items}
    caption(collection, [key["a"]], "Schnee am Tejo")
    caption(collection, [key["b"]], "雪の東京タワー")
    for typed, expected in {
        "schn LISB": "a",
        "東京": "b",
        "webp -lisbon is:uncaptioned": "DE",
        '"schn"': "",
        'folder:"Lisbon trip" -"am tejo"': "I",
    }.items():
        assert searcher.matching_items(typed).tolist() == sorted(key[letter] for letter in expected), typed
    assert searcher.matching_items("lisbon", "uncaptioned").tolist() == [key["I"]]


PIECES = [
    '"',
    "*",
    "-",
    "+",
    " ",
    " ",
    "(",
    "NEAR",
    "AND",
    "words:",
    "^",
    "'",
    "\0",
    "\udc80",
    "¦",
    "fruit",
    "é",
]


@settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.sampled_from([*PIECES, "folder:", "camera:"]) | st.characters(), max_size=8).map("".join))
def test_typed_text_is_never_syntax_of_the_index(trained, typed):
    try:
        hits, ids = search(trained, typed, top=200), Searcher(trained).matching_items(typed)
    except InputError:
        return
    assert len({hit.item.id for hit in hits}) == len(hits) <= 130 and len(ids) <= 130
