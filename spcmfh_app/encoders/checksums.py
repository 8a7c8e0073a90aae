"""Checksums of large files, remembered so that each start need not read hundreds of megabytes."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from spcmfh_app.errors import SPCMFHError
from spcmfh_app.files import replacing
from spcmfh_app.jobs import Job
from spcmfh_app.locations import cache_folder

_BLOCK = 2**20


def checksum(path: Path, job: Job) -> str:
    """The SHA-256 of a file, which is read again only if its size or times have changed. Raises `OSError`."""
    status = path.stat()
    if status.st_size < _BLOCK:
        return read_checksum(path, job)
    stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} "
    note = cache_folder() / "checksums" / hashlib.sha256(os.fsencode(path.resolve())).hexdigest()[:32]
    with suppress(OSError, ValueError):
        if (noted := note.read_text("ascii")).startswith(stamp) and len(noted) == len(stamp) + 64:
            return noted.removeprefix(stamp)
    digest = read_checksum(path, job)
    with suppress(OSError, SPCMFHError):  # a read-only home only makes the next start slower
        note.parent.mkdir(parents=True, exist_ok=True)
        with replacing(note) as scratch:
            scratch.write_text(stamp + digest, "ascii")
    return digest


def has_checksum(path: Path, expected: str, job: Job) -> bool:
    try:
        return path.is_file() and checksum(path, job) == expected
    except OSError:
        return False


def read_checksum(path: Path, job: Job) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            job.check()
            digest.update(block)
    return digest.hexdigest()
