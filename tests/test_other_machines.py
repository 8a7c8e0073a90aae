"""Consoles, pipes and processors unlike the one that the tests run on."""

import errno
import io
import os
import subprocess
import sys

import pytest

from spcmfh_app.cli.streams import is_closed_pipe
from spcmfh_app.cores import usable_cores
from tests.support import COMMAND, add_to


def test_paths_and_errors_reach_a_pipe_whole_whatever_its_code_page(collection, photos):
    dog = photos.folder / "犬 é.webp"
    os.rename(photos.paths[0], dog)
    add_to(collection, dog)

    def run(folder):
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
        return subprocess.run([*COMMAND, "list", folder], env=environment, capture_output=True)

    assert run(collection.folder).stdout.decode().strip() == str(dog)
    assert "猫" in run(photos.folder / "猫").stderr.decode()


class WindowsPipeWithoutReader(io.StringIO):
    def flush(self):
        raise OSError(errno.EINVAL, "Invalid argument")


@pytest.mark.parametrize(("stdout", "expected"), [(WindowsPipeWithoutReader, True), (io.StringIO, False)])
def test_a_closed_pipe_on_windows_is_told_from_other_invalid_arguments(monkeypatch, stdout, expected):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(sys, "stdout", stdout())
        assert is_closed_pipe(OSError(errno.EINVAL, "Invalid argument")) is expected


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system has no affinity")
def test_workers_follow_the_affinity():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert usable_cores() == 1
    finally:
        os.sched_setaffinity(0, allowed)


@pytest.mark.parametrize("module", ["spcmfh_app", "spcmfh_app.cli", "spcmfh_app.gui.launch"])
def test_telemetry_is_off_before_onnx_runtime_can_load(module):
    report = "print(os.environ['ORT_DISABLE_TELEMETRY'], 'onnxruntime' in sys.modules)"
    script = f"import os, sys, {module}; {report}"
    environment = os.environ | {"ORT_DISABLE_TELEMETRY": "0"}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment).split() == [
        b"1",
        b"False",
    ]
