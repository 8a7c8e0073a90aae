"""Search by words on a two-tower model, with no captions and no training."""

import numpy as np
import pytest

from spcmfh_app import load_model
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows import export
from tests.support import add_to, search
from tests.two_tower import open_tiny, write_coloured


@pytest.fixture
def collection(tmp_path):
    with Collection(tmp_path / "collection", create=True) as made:
        made.models.set_encoders(open_tiny(tmp_path / "model"))
        yield made


def found(collection, *terms, top=1, **options):
    return {hit.item.path for hit in search(collection, *terms, top=top, **options)}


def test_three_pictures_are_found_in_all_four_directions(collection, tmp_path):
    chosen = {word: paths[0] for word, paths in list(write_coloured(tmp_path / "photos", 1).items())[:3]}
    notes = {word: tmp_path / f"note {number}.txt" for number, word in enumerate(chosen)}
    for word, note in notes.items():
        note.write_text(f"something {word}")
    add_to(collection, *chosen.values(), *notes.values())
    for word, path in chosen.items():
        for query in (word, tmp_path / path):
            assert found(collection, query) == {str(path)}
            assert found(collection, query, target="texts") == {str(notes[word])}


def test_words_find_pictures_while_the_rest_is_being_read(collection, tmp_path):
    red = set(map(str, write_coloured(tmp_path / "photos", 12)["red"]))
    seen = []

    def look(progress):
        if progress.stage == "Reading files" and 40 <= progress.done < progress.total and not seen:
            with Collection(collection.folder) as other:
                seen.append(found(other, "red"))

    add_to(collection, tmp_path / "photos", job=Job(look))
    assert seen[0] and seen[0] <= red


def test_every_export_takes_the_long_codes(collection, tmp_path):
    write_coloured(tmp_path / "photos", 1)
    add_to(collection, tmp_path / "photos")
    for suffix in ("spcmfh", "onnx", "npz", "mat", "npy"):
        assert export.export(collection, tmp_path / f"out.{suffix}", "images", Job())
    codes = load_model(tmp_path / "out.spcmfh").encode_images(item.path for item in collection.items)
    assert codes.shape[1] == 128 and np.array_equal(codes, np.load(tmp_path / "out.npy"))


def test_the_model_is_refitted_when_due_and_does_not_pile_up(collection, tmp_path):
    add_to(collection, *write_coloured(tmp_path / "reds", 8)["red"])
    first = collection.models.in_use()
    later = write_coloured(tmp_path / "others", 4, seed=1)
    add_to(collection, later["red"][0])
    assert collection.models.in_use() == first
    add_to(collection, tmp_path / "others")
    (refitted,) = collection.models.all()
    assert refitted.id != first.id and not refitted.is_trained
    assert collection.database.value("SELECT count(DISTINCT model_id) FROM picture_codes") == 1
    assert found(collection, "blue", top=4) == set(map(str, later["blue"]))
