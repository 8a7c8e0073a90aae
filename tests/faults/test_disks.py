"""Small and read-only file systems, mounted for one process alone."""

import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import COMMAND, copy_sample

UNSHARE = ["unshare", "--mount", "--map-root-user"]
SPCMFH = shlex.join(COMMAND)


@pytest.fixture
def on_own_disk(tmp_path):
    """Runs shell lines in a folder that is a file system of 1 MB."""
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = f"mount -t tmpfs -o size=1m none {shlex.quote(str(disk))} && cd {shlex.quote(str(disk))}"

    def run(*lines):
        script = "\n".join([f"{mount} || exit 99", *lines])
        return subprocess.run([*UNSHARE, "sh", "-c", script], capture_output=True, text=True, timeout=120)

    try:
        can_mount = run().returncode == 0
    except FileNotFoundError:
        can_mount = False
    if not can_mount:
        pytest.skip("this system does not let a test mount a file system")
    return run


def test_a_full_disk_is_named_and_add_resumes_once_there_is_room(on_own_disk, tmp_path):
    copy_sample(tmp_path / "photos", 60)
    add = f"{SPCMFH} add c {shlex.quote(str(tmp_path / 'photos'))} --classic"
    result = on_own_disk(
        'mount -o remount,size=6m "$PWD"',
        f"{add} && exit 98",
        'mount -o remount,size=50m "$PWD"',
        f"{add} && {SPCMFH} list c",
    )
    assert "the disk is full" in result.stderr and "Traceback" not in result.stderr
    assert (result.returncode, len(result.stdout.splitlines())) == (0, 60)


def test_an_export_to_a_full_disk_keeps_the_earlier_file(on_own_disk, trained):
    export = f"{SPCMFH} export {shlex.quote(str(trained.folder))} m.spcmfh"
    result = on_own_disk(
        "echo earlier > m.spcmfh", "head -c 1000000 /dev/zero > filler", export, "cat m.spcmfh; ls -A"
    )
    assert "Cannot write m.spcmfh: no space left" in result.stderr
    assert result.stdout.split() == ["earlier", "filler", "m.spcmfh"]


def test_a_read_only_collection_is_searched_but_not_changed(on_own_disk, trained, photos):
    trained.close()
    result = on_own_disk(
        f'mount -o remount,size=50m "$PWD" && cp -r {shlex.quote(str(trained.folder))} c',
        'mount -o remount,ro "$PWD"',
        f"{SPCMFH} search c --text fruit --top 3",
        f"{SPCMFH} add c {shlex.quote(str(photos.folder))}",
    )
    assert len(result.stdout.splitlines()) == 3
    assert result.returncode == 1 and "it is read-only" in result.stderr


def test_a_read_only_collection_of_format_1_is_read_as_it_is(on_own_disk):
    archive = Path(__file__).parents[1] / "formats" / "format1" / "collection.zip"
    result = on_own_disk(
        'mount -o remount,size=50m "$PWD"',
        shlex.join([sys.executable, "-m", "zipfile", "-e", str(archive), "c"]),
        'mount -o remount,ro "$PWD"',
        f"{SPCMFH} search c --text 'edited by its owner' --top 1",
        f"{SPCMFH} rescan c",
    )
    assert "coral.webp" in result.stdout
    assert result.returncode == 1 and "c/collection.sqlite: it is read-only" in result.stderr
