import json
import os
import shutil
from types import SimpleNamespace

import pytest

from spcmfh_app.cli import main
from spcmfh_app.encoders.hub import Hub
from spcmfh_app.encoders.registry import CLASSIC, TWO_TOWER_MODELS
from spcmfh_app.gui import system_check
from spcmfh_app.library.collection import Collection
from tests.colours import colours, colours_template  # noqa: F401 - fixtures
from tests.local_hub import local_hub
from tests.support import add_to, copy_sample, train_classic

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Here and in subprocesses, a new collection must not fetch the default two-tower model.
os.environ["SPCMFH_ENCODER"] = "none"


@pytest.hookimpl(tryfirst=True)
def pytest_configure():
    if problem := system_check.problem():
        raise pytest.UsageError(problem)


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("SPCMFH_HOME", str(folder))
    return folder


@pytest.fixture(autouse=True)
def named_models_only_from_a_local_hub(monkeypatch):
    start = Hub._start

    def guarded(hub):
        is_named = any(hub.repository == model.repository for model in TWO_TOWER_MODELS.values())
        if is_named and not os.environ.get("HF_ENDPOINT", "").startswith("http://127.0.0.1:"):
            pytest.fail(f"A test asked the real hub for {hub.repository}.")
        return start(hub)

    monkeypatch.setattr(Hub, "_start", guarded)


@pytest.fixture
def hub(tmp_path, monkeypatch):
    with local_hub(tmp_path / "huggingface", monkeypatch) as server:
        yield server


@pytest.fixture
def photos(tmp_path):
    """Twelve captioned pictures."""
    captions = copy_sample(tmp_path / "photos", 12)
    return SimpleNamespace(folder=tmp_path / "photos", captions=captions, paths=list(captions))


@pytest.fixture
def collection(tmp_path):
    """Empty, with the classic encoders, which are the quicker ones."""
    with Collection(tmp_path / "collection", create=True) as made:
        made.models.set_encoders(CLASSIC)
        yield made


@pytest.fixture(scope="session")
def trained_template(tmp_path_factory):
    root = tmp_path_factory.mktemp("trained")
    copy_sample(root / "photos", 130)
    with Collection(root / "collection", create=True) as made:
        made.models.set_encoders(CLASSIC)
        add_to(made, root / "photos")
        train_classic(made)
    return root


@pytest.fixture
def trained(trained_template, tmp_path):
    """A copy to change freely. Its 130 pictures are shared between tests, so leave those alone."""
    with Collection(shutil.copytree(trained_template / "collection", tmp_path / "trained")) as copy:
        yield copy


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, json=lambda: json.loads(out))

    return run
