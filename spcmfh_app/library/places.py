"""Tells folders that other machines write to, by a network share or a syncing program, from local ones."""

import os
import re
import sys
from functools import lru_cache
from pathlib import Path, PurePosixPath

_NETWORK_FILE_SYSTEMS = frozenset(
    {"nfs", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "webdav", "davfs", "afs", "ceph", "lustre", "gpfs"}
    | {"beegfs", "glusterfs", "sshfs", "rclone", "s3fs", "gcsfuse", "gvfsd-fuse", "kio-fuse"}
    | {"9p", "drvfs", "vboxsf", "vmhgfs-fuse", "prl_fs"}  # a virtual machine's view of its host
)
_SYNCED_FOLDER = re.compile(
    r"OneDrive( ?- ?.+)?|Dropbox( \(.+\))?|Google ?Drive|My Drive|iCloud ?Drive|Nextcloud|ownCloud"
    r"|CloudStorage|Mobile Documents",
    re.IGNORECASE,
)
_LINUX_MOUNT = re.compile(r"^\S+ (\S+) (?:fuse\.)?(\S+)", re.MULTILINE)
_BSD_MOUNT = re.compile(r" on (/.*) \(([^,)]+)[^(]*$", re.MULTILINE)
_DRIVE_REMOTE = 4


def caution(folder: str | os.PathLike[str]) -> str | None:
    """A sentence for the user if a collection in `folder`, which need not exist yet, is at risk."""
    real = Path(os.path.realpath(folder))
    if _is_on_share(real):
        return (
            "This folder is on a network share, where a collection is slower and can be damaged if two "
            "computers use it at once. A local disk is safer; the pictures may be anywhere."
        )
    if _is_synced(real):
        return (
            "This folder seems to be synced, which can damage a collection that is open. "
            "A folder that is not synced is safer; the pictures may be anywhere."
        )
    return None


def _is_synced(folder: Path) -> bool:
    if any(_SYNCED_FOLDER.fullmatch(part) for part in folder.parts):
        return True
    if sys.platform != "darwin":
        return False
    # iCloud syncs these two where they are, and then lists them in its own folder.
    home = Path.home()
    return any(
        folder.is_relative_to(home / name)
        and os.path.lexists(home / "Library/Mobile Documents/com~apple~CloudDocs" / name)
        for name in ("Desktop", "Documents")
    )


def _is_on_share(folder: Path) -> bool:
    if sys.platform == "win32":
        import ctypes

        return ctypes.windll.kernel32.GetDriveTypeW(folder.anchor) == _DRIVE_REMOTE
    try:
        device = next(each for each in (folder, *folder.parents) if os.path.exists(each)).stat().st_dev
        return file_system(folder.as_posix(), _mount_table(device)) in _NETWORK_FILE_SYSTEMS
    except OSError:
        return False


@lru_cache(maxsize=1)
def _mount_table(device: int) -> str:
    """Read anew for another `device`, which may have been mounted since."""
    if sys.platform == "linux":
        return os.fsdecode(Path("/proc/self/mounts").read_bytes())
    import subprocess

    return os.fsdecode(subprocess.run(["/sbin/mount"], capture_output=True, check=False).stdout)


def file_system(folder: str, mount_table: str) -> str | None:
    """The type of the innermost mount that holds `folder`, from a table as Linux or macOS prints it."""
    mounts = dict(_BSD_MOUNT.findall(mount_table)) or {
        re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), point): kind
        for point, kind in _LINUX_MOUNT.findall(mount_table)
    }
    path = PurePosixPath(folder)
    return next((mounts[str(each)] for each in (path, *path.parents) if str(each) in mounts), None)
