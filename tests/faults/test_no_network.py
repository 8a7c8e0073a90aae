"""Once the encoders are present, no connection is even tried: traced where there is only loopback."""

import os
import shutil
import subprocess
import sys

import pytest

from spcmfh_app.encoders import registry
from spcmfh_app.jobs import Job
from tests.support import copy_sample
from tests.two_tower import write_tiny

ALONE = ["unshare", "--net", "--map-root-user"]
TRACE = ["strace", "--follow-forks", "--seccomp-bpf", "-qq", "--signal=none", "--trace=socket,connect"]

EVERY_JOB = """
import sys
from spcmfh_app import load_model
from spcmfh_app.cli import main

for arguments in (
    "add a photos --picture-encoder dinov2-small --text-encoder minilm",
    "train a --bits 32 --preset paper",
    "search a --text fruit",
    "export a a.spcmfh",
    "add b photos --encoder towers",
    "search b --text red",
):
    assert main(arguments.split()) == 0, arguments
model = load_model("a.spcmfh")
model.encode_images([sys.argv[1]]), model.encode_texts(["fruit"])

from PySide6.QtWidgets import QApplication
from spcmfh_app.gui import launch

app = QApplication([])
window = launch.open_window("a")
sys.excepthook = sys.__excepthook__
window.view("search").field.insert("fruit")
while not window.view("search").results.hits():
    app.processEvents()
window.close()
"""


@pytest.fixture
def traced(tmp_path):
    """Runs Python without the variables that would keep a library quiet, and returns its socket calls."""
    if not (shutil.which("strace") and shutil.which("unshare")) or subprocess.call([*ALONE, *TRACE, "true"]):
        pytest.skip("this system cannot trace a process in a network namespace")
    quieting = ("TELEMETRY", "OFFLINE", "DO_NOT_TRACK", "DBUS_")
    environment = {key: value for key, value in os.environ.items() if not any(q in key for q in quieting)}

    def run(script, *arguments):
        command = [*ALONE, *TRACE, "--output=trace", sys.executable, "-c", script, *arguments]
        result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, timeout=240)
        assert result.returncode == 0, result.stderr.decode()
        return (tmp_path / "trace").read_text().splitlines()

    return run


def test_the_trace_shows_a_socket(traced):
    assert any("AF_INET" in call for call in traced("import socket; socket.socket()"))


def test_adding_training_and_searching_open_no_socket(traced, tmp_path):
    for encoder in registry.pretrained(registry.EncoderNames("dinov2-small", "minilm")):
        encoder.load(Job())
    write_tiny(tmp_path / "towers")
    assert traced(EVERY_JOB, next(iter(copy_sample(tmp_path / "photos", 12)))) == []
