import shutil
import sys

import pytest

from spcmfh_app.library import places
from spcmfh_app.library.collection import Collection
from tests.support import add_to, search

LINUX = """/dev/sda1 / ext4 rw 0 0
systemd-1 /mnt/My\\040Photos autofs rw 0 0
//nas/photos /mnt/My\\040Photos cifs rw,vers=3.1.1 0 0
/dev/sdb1 /mnt/My\\040Photos/usb exfat rw 0 0
me@host:/srv /home/me/remote fuse.sshfs rw 0 0
"""
MAC = """/dev/disk3s1s1 on / (apfs, sealed, local, read-only, journaled)
//me@nas._smb._tcp.local/Photos on /Volumes/Photos (old) (smbfs, nodev, nosuid, mounted by me)
"""


@pytest.mark.parametrize(
    ("table", "folder", "kind"),
    [
        (LINUX, "/mnt/My Photos/birds", "cifs"),
        (LINUX, "/mnt/My Photos/usb/birds", "exfat"),
        (LINUX, "/mnt/My Photos 2", "ext4"),
        (LINUX, "/home/me/remote", "sshfs"),
        (MAC, "/Volumes/Photos (old)/birds", "smbfs"),
        (MAC, "/Users/me", "apfs"),
    ],
)
def test_the_innermost_mount_decides(table, folder, kind):
    assert places.file_system(folder, table) == kind


@pytest.mark.parametrize("name", ["OneDrive", "OneDrive - Contoso", "Dropbox", "Library/CloudStorage/Box"])
def test_synced_folders_are_known_before_they_exist(tmp_path, name):
    assert "synced" in places.caution(tmp_path / name / "Documents" / "birds")
    assert places.caution(tmp_path / "Dropbox exports" / "birds") is None


@pytest.fixture
def share(tmp_path, monkeypatch):
    if sys.platform == "win32":
        pytest.skip("Windows has no table of mounts")
    folder = tmp_path.resolve() / "share"
    monkeypatch.setattr(places, "_mount_table", lambda _: f"nas:/photos {folder} nfs4 rw 0 0")
    return folder


def test_a_collection_on_a_share_keeps_no_write_ahead_log(share, trained, photos):
    assert trained.database.value("PRAGMA journal_mode") == "wal"
    trained.close()
    with Collection(shutil.copytree(trained.folder, share / "moved")) as moved:
        add_to(moved, photos.folder)
        assert len(search(moved, "fruit")) == 10
        assert moved.database.value("PRAGMA journal_mode") == "delete"
        assert [path.name for path in moved.folder.glob("collection.*")] == ["collection.sqlite"]


def test_the_command_line_warns_of_a_share(share, photos, cli):
    result = cli("add", share / "new", photos.folder, "--classic")
    assert result.status == 0 and result.err.count("network share") == 1
    with Collection(share / "new") as made:
        assert made.database.value("PRAGMA journal_mode") == "delete"
