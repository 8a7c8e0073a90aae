import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from spcmfh_app import HammingIndex
from spcmfh_app.encoders.registry import EncoderNames
from spcmfh_app.errors import InputError
from spcmfh_app.hashing.functions import pack_bits, unpack_bits
from spcmfh_app.jobs import Job
from spcmfh_app.workflows.catch_up import catch_up
from spcmfh_app.workflows.duplicates import find_duplicates
from spcmfh_app.workflows.models import trained_model
from spcmfh_app.workflows.query import Term
from spcmfh_app.workflows.ranking import Ranking, agreement
from tests.support import add_to, search


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(st.integers(0, 999), st.integers(0, 80), st.integers(1, 30), st.none() | st.integers(0, 16))
def test_pages_follow_distance_and_then_the_projection(seed, count, size, limit):
    rng = np.random.default_rng(seed)
    codes, projection = (
        rng.integers(0, 256, (count, 2), np.uint8),
        rng.integers(-99, 99, 16).astype(np.float32),
    )
    distances, excluded = HammingIndex(codes).distances(pack_bits(projection)), rng.random(count) < 0.2
    kept = [row for row in range(count) if not excluded[row] and (limit is None or distances[row] <= limit)]
    expected = sorted(kept, key=lambda row: (distances[row], -(unpack_bits(codes[row]) @ projection)))
    keys = np.where(np.isin(np.arange(count), kept), distances, 17)
    ranking = Ranking(keys, 17, lambda rows: agreement(codes[rows], projection))
    assert [row for start in range(0, count, size) for row in ranking.rows(start, start + size)] == expected


def test_distances_are_those_of_the_models_codes(trained):
    model, hits = trained_model(trained), search(trained, "fruit vehicle face", top=30)
    codes = model.encode_images(hit.item.path for hit in hits)
    expected = np.bitwise_count(codes ^ model.encode_texts(["fruit vehicle face"])).sum(axis=1)
    assert [hit.distance for hit in hits] == expected.tolist() == sorted(expected)


def test_every_picture_finds_itself_first(trained):
    for item in list(trained.items)[::10]:
        assert [(hit.item.id, hit.distance) for hit in search(trained, Path(item.path), top=1)] == [
            (item.id, 0)
        ]


@pytest.mark.parametrize("typed", ["Aunt Odile at the Quimper fair, 1957", "quimper FAIR", "Odile 1957"])
def test_a_caption_or_a_distinctive_part_finds_its_item(trained, typed):
    trained.edits.edit_captions(77, ["first", "Aunt Odile at the Quimper fair, 1957"])
    catch_up(trained, Job())
    for target in ("images", "texts"):
        hit = search(trained, typed, target=target)[0]
        assert (hit.item.id, hit.quotes_query, hit.text[:4]) == (77, True, "Aunt")


def test_a_term_against_pushes_its_matches_down(trained):
    liked = search(trained, "fruit face")[:2]

    def distance(*terms):
        return next(hit.distance for hit in search(trained, *terms, top=200) if hit.item == liked[1].item)

    assert distance("fruit face", liked[1].as_term()) < distance("fruit face")
    assert distance("fruit face", liked[1].as_term(wanted=False)) > distance("fruit face")
    with pytest.raises(InputError, match="not only ones to avoid"):
        search(trained, Term(text="fruit", wanted=False))


def test_limits_by_folder_and_distance(trained, trained_template):
    everything = search(trained, "fruit face", top=200)
    in_folder = search(trained, "fruit face", f"folder:{trained_template / 'photos' / 'food'}", top=200)
    assert in_folder == [hit for hit in everything if hit.item.folder_name == "food"] != []
    limit = everything[5].distance
    assert search(trained, "fruit face", top=200, max_distance=limit) == [
        hit for hit in everything if hit.distance <= limit
    ]


def test_a_rotated_query_finds_its_upright_twin(trained):
    item = list(trained.items)[40]
    exif, saved = Image.Exif(), io.BytesIO()
    exif[0x0112] = 6
    with Image.open(item.path) as upright:
        upright.convert("RGB").rotate(90, expand=True).save(saved, "PNG", exif=exif)
    assert [(hit.item, hit.distance) for hit in search(trained, Term(data=saved.getvalue()), top=1)] == [
        (item, 0)
    ]


def test_a_recompressed_copy_is_a_duplicate(collection, photos):
    collection.models.set_encoders(EncoderNames())
    with Image.open(photos.paths[4]) as original:
        original.convert("RGB").resize((200, 200)).save(photos.folder / "copy.jpg", quality=85)
    add_to(collection, photos.folder, use_captions=False)
    (group,) = find_duplicates(collection, 0.9, Job())
    assert set(collection.items.paths_of(group.item_ids).values()) == {
        photos.paths[4],
        str(photos.folder / "copy.jpg"),
    }
