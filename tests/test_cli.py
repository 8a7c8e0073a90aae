import subprocess
import sys

import pytest

from spcmfh_app import load_model
from tests.support import SAMPLE


def test_the_main_job_with_the_pretrained_encoders(cli, photos, tmp_path):
    folder = tmp_path / "new"
    assert cli("add", folder, photos.folder).status == 0
    assert {
        item["path"]: item["captions"] for item in cli("list", folder, "--json").json()
    } == photos.captions
    trained = cli("train", folder, "--bits", 64, "--seed", 1)
    assert (trained.status, trained.out) == (0, "") and "expect rough results" in trained.err

    path = photos.paths[5]
    (hit,) = cli("search", folder, "--image", path, "--top", 1, "--json").json()
    assert (hit["path"], hit["distance"]) == (path, 0)
    texts = cli("search", folder, "--image", path, "--target", "texts", "--top", 3, "--json").json()
    assert texts[0]["text"] in photos.captions[path]
    assert (
        len(cli("search", folder, "--image", path, "--text", "snow", "--not-text", "food", "--json").json())
        == 10
    )

    assert cli("export", folder, tmp_path / "m.spcmfh").status == 0
    assert load_model(tmp_path / "m.spcmfh").encode_images([path]).shape == (1, 8)


def test_skipped_files_are_listed_and_do_not_fail(cli, photos, tmp_path):
    (photos.folder / "broken.jpg").write_text("no picture")
    result = cli("add", tmp_path / "new", photos.folder, "--classic")
    assert result.status == 0 and "broken.jpg" in result.err


def test_models_are_listed_imported_and_switched(cli, trained, tmp_path):
    first = trained.models.in_use().id
    cli("export", trained.folder, tmp_path / "m.spcmfh")
    assert cli("import", trained.folder, tmp_path / "m.spcmfh").status == 0
    assert f"{first + 1}*\t" in cli("models", trained.folder).out
    assert f"{first}*\t" in cli("models", trained.folder, "--use", first).out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["search", "{missing}", "--text", "dog"], "no collection"),
        (["add", "{missing}", "{missing}.jpg"], "missing.jpg"),
        (["search", "{trained}"], "--text"),
        (["search", "{trained}", "--text", " "], "empty"),
        (["search", "{trained}", "--image", str(SAMPLE / "README.md")], "README.md"),
        (["search", "{trained}", "--text", "dog", "--top", "0"], "--top"),
        (["train", "{trained}", "--bits", "12"], "multiple of 8"),
        (["export", "{trained}", "{missing}/m.spcmfh"], "m.spcmfh"),
        (["export", "{trained}", "m.docx"], ".spcmfh"),
        (["import", "{trained}", str(SAMPLE / "captions.csv")], "captions.csv"),
        (["models", "{trained}", "--use", "99"], "no model 99"),
    ],
)
def test_a_mistake_is_one_sentence(cli, trained, tmp_path, arguments, cause):
    result = cli(*(part.format(missing=tmp_path / "missing", trained=trained.folder) for part in arguments))
    assert result.status != 0 and result.out == ""
    assert cause in result.err and result.err.count("\n") == 1
    assert not (tmp_path / "missing").exists()


def test_a_caption_cannot_steer_the_terminal(cli, trained):
    trained.edits.edit_captions(1, ["red \x1b[31m alert"])
    assert "red  [31m alert" in cli("list", trained.folder).out


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("from spcmfh_app import *", "PySide6"),
        ("from spcmfh_app.cli.arguments import build_parser; build_parser()", "numpy"),
        ("import spcmfh_app.gui.window, spcmfh_app.gui.search.view, spcmfh_app.gui.train.form", "sklearn"),
    ],
)
def test_heavy_imports_wait_until_needed(code, absent):
    check = f"{code}; import sys; print({absent!r} in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "False"
