"""Downloads from a local hub that breaks off, stalls, or spoils what it sends."""

import hashlib
import os
import subprocess
import sys

import pytest

from spcmfh_app.encoders import checksums
from spcmfh_app.encoders.download import HubFile
from spcmfh_app.errors import Cancelled, DownloadError
from spcmfh_app.jobs import Job
from tests.support import run_process


def published(hub, tmp_path, megabytes=2):
    data = bytes(range(250)) * 4000 * megabytes
    (tmp_path / "weights").write_bytes(data)
    commit = hub.publish("own/model", tmp_path)
    return HubFile("own/model", commit, "weights", len(data), hashlib.sha256(data).hexdigest())


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize("fault", ["cut", "spoilt"])
def test_a_bad_download_is_reported_then_mended_then_used_offline(hub, tmp_path, fault):
    file, hub.mode = published(hub, tmp_path), fault
    with pytest.raises(DownloadError, match="Could not download own/model"):
        file.fetch(Job())
    assert not files_in(hub.cache)
    hub.mode = "whole"
    assert file.fetch(Job()).stat().st_size == file.size
    hub.requests.clear()
    assert file.fetch(Job()) == file.cached() and not hub.requests


def test_the_hub_hears_of_nothing_but_the_file_and_its_client_finds_it(hub, tmp_path, monkeypatch):
    monkeypatch.setenv("HF_TOKEN", "made-up")
    monkeypatch.delenv("HF_HUB_CACHE")
    file = published(hub, tmp_path)
    path = file.fetch(Job())
    heard = {(request.path, request.token) for request in hub.requests}
    assert heard == {(f"/own/model/resolve/{file.revision}/weights", None)}
    ask = f"print(huggingface_hub.hf_hub_download('own/model', 'weights', revision='{file.revision}'))"
    hub.mode = "refusing"
    assert (
        subprocess.check_output([sys.executable, "-c", f"import huggingface_hub; {ask}"], text=True)
        == f"{path}\n"
    )


def test_stop_ends_a_stalled_transfer_and_leaves_nothing(hub, tmp_path):
    file, hub.mode, seen = published(hub, tmp_path, 25), "stalling", []

    def watch(progress):
        seen.append(progress)
        if progress.done >= 20:
            job.cancel()

    job = Job(watch)
    with pytest.raises(Cancelled):
        file.fetch(job)
    assert hub.hung_up.wait(10) and not files_in(hub.cache)
    assert seen[-1].done < seen[-1].total == 25, "more was counted than was sent"


def test_offline_mode_is_named_and_the_hub_is_not_blamed(hub, tmp_path, monkeypatch):
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    with pytest.raises(DownloadError, match="HF_HUB_OFFLINE is set"):
        published(hub, tmp_path).fetch(Job())
    assert not hub.requests


def test_a_verified_file_is_read_again_only_once_it_has_changed(hub, tmp_path, monkeypatch):
    file, read, read_checksum = published(hub, tmp_path), [], checksums.read_checksum
    path = file.fetch(Job())
    file.fetch(Job())
    monkeypatch.setattr(checksums, "read_checksum", lambda *given: read.append(1) or read_checksum(*given))
    assert file.fetch(Job()) == path and not read
    whole = path.read_bytes()
    path.write_bytes(whole[::-1])
    os.utime(path, (1, 1))
    assert file.fetch(Job()).read_bytes() == whole


def test_the_classic_encoders_are_offered_and_never_chosen_silently(hub, photos, tmp_path):
    hub.mode = "refusing"
    failed = run_process("add", tmp_path / "c", photos.folder)
    assert failed.returncode == 1 and "--classic" in failed.stderr and failed.stderr.count("\n") == 1
    assert "12 added" in run_process("add", tmp_path / "c", photos.folder, "--classic").stderr
