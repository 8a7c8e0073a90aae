"""Choosing encoders, through the command line. Every download comes from a local hub."""

import shutil

import numpy as np
import pytest
from PIL import Image

from spcmfh_app import load_model
from spcmfh_app.encoders import registry
from spcmfh_app.encoders.two_tower import model as towers
from spcmfh_app.errors import Cancelled, SPCMFHError
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows import encoders
from tests.support import add_to, stopping_at, write_table
from tests.two_tower import write_coloured, write_passing, write_tiny

CLIP = registry.TWO_TOWER_MODELS["clip"].repository


@pytest.fixture(autouse=True)
def restart(monkeypatch, tmp_path):
    """Forgets what this process knows. With `elsewhere`, also what this computer knows."""

    def forget(elsewhere=False):
        monkeypatch.setattr(towers, "_known", {})
        if elsewhere:
            monkeypatch.setenv("SPCMFH_HOME", str(tmp_path / "another home"))

    forget()
    return forget


@pytest.fixture
def colours(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_coloured(tmp_path / "photos", 2)


@pytest.fixture
def usual_is_classic(monkeypatch):
    """So that going on without a two-tower model needs no download either."""
    monkeypatch.setattr(registry.EncoderNames.__init__, "__defaults__", ("visual-words", "tfidf"))


def finds(cli, colours, collection="c"):
    hits = cli("search", collection, "--text", "something blue", "--top", 2, "--json")
    return hits.status == 0 and {hit["path"] for hit in hits.json()} == set(colours["blue"])


def names_of(folder="c"):
    with Collection(folder) as collection:
        return collection.models.encoders()


def is_one_sentence(result):
    return result.status == 1 and result.err.count("\n") == 1


def test_a_folder_is_found_again_and_after_a_move_can_be_pointed_to(cli, colours, tmp_path, restart):
    write_tiny(tmp_path / "model")
    assert (
        cli("add", "c", "photos", "--encoder", "model").status == cli("export", "c", "m.spcmfh").status == 0
    )
    codes, names = load_model("m.spcmfh").encode_texts(["red"]), names_of()
    restart(elsewhere=True)
    assert finds(cli, colours)

    shutil.move("model", "moved")
    restart()
    lost = cli("search", "c", "--text", "blue")
    assert is_one_sentence(lost) and "no longer at" in lost.err and "--encoder" in lost.err
    with pytest.raises(SPCMFHError, match="no longer at"):
        load_model("m.spcmfh").encode_texts(["red"])
    with pytest.raises(SPCMFHError, match="is not the two-tower model"):
        load_model("m.spcmfh", encoder=write_tiny(tmp_path / "other", seed=1))
    assert cli("models", "c", "--encoder", "moved").status == 0
    restart()
    assert np.array_equal(load_model("m.spcmfh").encode_texts(["red"]), codes)
    shutil.rmtree(tmp_path / "another home" / "encoders")
    restart()
    assert finds(cli, colours) and names_of() == names
    restart()
    assert np.array_equal(load_model("m.spcmfh", encoder="moved").encode_texts(["red"]), codes)


def test_vectors_of_two_models_never_meet(cli, colours, tmp_path, restart):
    cli("add", "c", "photos", "--encoder", write_tiny(tmp_path / "model"))
    before = names_of()
    write_tiny(tmp_path / "model", seed=1)
    restart()
    changed = cli("search", "c", "--text", "blue")
    assert is_one_sentence(changed) and "has changed" in changed.err
    assert cli("add", "c", "photos", "--encoder", "model").status == 0
    assert names_of() != before and finds(cli, colours)


@pytest.mark.parametrize("choice", [["photos"], ["photos/typo"], ["nothing"], [""], ["clip", "--classic"]])
def test_a_wrong_choice_changes_nothing(cli, colours, collection, tmp_path, choice):
    assert (
        is_one_sentence(cli("add", "new", "photos", "--encoder", *choice)) and not (tmp_path / "new").exists()
    )
    for command in (["add", collection.folder, "photos"], ["train", collection.folder]):
        assert is_one_sentence(cli(*command, "--encoder", *choice))
    assert collection.models.encoders() == registry.CLASSIC and not list(collection.items)


def test_a_trained_collection_keeps_its_encoders_without_downloading_others(cli, trained, photos):
    for command in (["add", trained.folder, photos.folder], ["models", trained.folder]):
        assert "train again" in cli(*command, "--encoder", "clip").err


def test_a_stopped_switch_leaves_the_collection_as_it_was(cli, colours, collection, tmp_path):
    add_to(collection, "photos")
    model, before = write_tiny(tmp_path / "model"), collection.models.in_use()
    with pytest.raises(Cancelled):
        encoders.switch_encoder(collection, str(model), stopping_at("Reading pictures", 8))
    assert (collection.models.encoders(), collection.models.in_use()) == (registry.CLASSIC, before)
    cli("models", collection.folder, "--encoder", model)
    assert finds(cli, colours, collection.folder)


def test_the_default_states_its_size_and_is_downloaded_once(
    cli, colours, hub, tmp_path, monkeypatch, restart
):
    monkeypatch.delenv("SPCMFH_ENCODER")
    monkeypatch.setenv("HF_TOKEN", "made-up")
    commit = hub.publish(CLIP, write_passing(tmp_path / "published"))
    assert "600 MB" in encoders.describe_choice("clip")
    added = cli("add", "c", "photos")
    assert CLIP in added.err.splitlines()[0] and "1 MB" in added.err.splitlines()[0]
    assert finds(cli, colours) and registry.record_of(names_of().picture)["commit"] == commit
    assert {request.token for request in hub.requests} == {None}
    hub.requests.clear()
    restart()
    assert "Downloading" not in cli("add", "d", "photos").err and finds(cli, colours, "d")
    assert not hub.requests and "MB" not in encoders.describe_choice("clip")


@pytest.mark.parametrize(("fault", "cause"), [("refusing", "refused"), ("whole", "plain pictures")])
def test_a_failed_default_is_told_once_and_tried_again_on_request(
    cli, colours, hub, tmp_path, monkeypatch, usual_is_classic, fault, cause
):
    monkeypatch.delenv("SPCMFH_ENCODER")
    hub.publish(CLIP, write_tiny(tmp_path / "knows only colours"))
    hub.mode = fault
    added = cli("add", "c", "photos")
    assert added.status == 0 and "16 added" in added.err and names_of() == registry.CLASSIC
    assert [cause in line for line in added.err.splitlines() if "goes on without" in line] == [True]
    hub.requests.clear()
    assert CLIP not in cli("add", "d", "photos").err and not hub.requests

    hub.mode = "whole"
    hub.publish(CLIP, write_passing(tmp_path / "mended"))
    cli("add", "c", "photos", "--encoder", "clip")
    cli("add", "e", "photos")
    assert finds(cli, colours) and names_of("e") == names_of()


@pytest.mark.parametrize("kind", ["table", "sidecar", "embedded"])
@pytest.mark.parametrize("captioned", [4, 5])
def test_the_default_depends_on_the_captions(cli, tmp_path, monkeypatch, usual_is_classic, kind, captioned):
    monkeypatch.setattr(encoders, "ENOUGH_CAPTIONED", 5)
    monkeypatch.setenv("SPCMFH_ENCODER", str(write_tiny(tmp_path / "model")))
    (folder := tmp_path / "photos").mkdir()
    for number in range(8):
        exif = Image.Exif()
        if kind == "embedded" and number < captioned:
            exif[270] = f"a walk by lake {number}"
        Image.new("RGB", (40, 40), (30 * number, 0, 0)).save(folder / f"{number}.jpg", exif=exif)
        if kind == "sidecar":  # such as Google Takeout's, which mostly say nothing
            words = f"a walk by lake {number}" * (number < captioned)
            (folder / f"{number}.jpg.json").write_text(
                f'{{"title": "{number}.jpg", "description": "{words}"}}'
            )
    if kind == "table":
        write_table(folder / "captions.csv", [(f"{n}.jpg", f"a walk by lake {n}") for n in range(captioned)])
    cli("add", tmp_path / "c", folder)
    cli("add", tmp_path / "d", folder, "--no-captions")
    assert registry.is_two_tower(names_of(tmp_path / "c")) == (captioned < 5)
    assert registry.is_two_tower(names_of(tmp_path / "d"))


def test_named_and_existing_encoders_are_kept(cli, colours, tmp_path, monkeypatch):
    monkeypatch.setenv("SPCMFH_ENCODER", str(write_tiny(tmp_path / "model")))
    cli("add", "c", colours["red"][0], "--classic")
    assert "15 added" in cli("add", "c", "photos").err and names_of() == registry.CLASSIC


def test_a_repository_stays_at_its_commit_and_gets_the_token(
    cli, colours, hub, tmp_path, monkeypatch, restart
):
    monkeypatch.setenv("HF_TOKEN", "made-up")
    hub.accepted_tokens = {"Bearer made-up"}
    hub.publish("own/private", write_tiny(tmp_path / "first", "immich", external=".weights"))
    cli("add", "c", "photos", "--encoder", "own/private")
    first = names_of()
    hub.publish("own/private", write_tiny(tmp_path / "second", seed=1))
    shutil.rmtree(hub.cache)
    restart()
    assert finds(cli, colours)
    cli("add", "c", "photos", "--encoder", "own/private")
    assert names_of() == first

    hub.accepted_tokens = {None}  # the token has gone stale, and the model public
    cli("add", "c", "photos", "--encoder", "own/private@main")
    assert names_of() != first and finds(cli, colours)

    shutil.rmtree(hub.cache)
    hub.requests.clear()
    restart(elsewhere=True)
    assert finds(cli, colours)
    assert {request.token for request in hub.requests} == {None}, "only a collection had named it"


def test_a_copied_cache_serves_a_computer_without_network(cli, colours, hub, tmp_path, monkeypatch, restart):
    hub.publish("own/model", write_tiny(tmp_path / "published"))
    cli("add", "c", "photos", "--encoder", "own/model")
    restart(elsewhere=True)
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    cli("add", "d", "photos", "--encoder", "own/model")
    assert names_of("d") == names_of()
    failed = cli("add", "e", "photos", "--encoder", "own/other")
    assert is_one_sentence(failed) and "HF_HUB_OFFLINE" in failed.err and not (tmp_path / "e").exists()
