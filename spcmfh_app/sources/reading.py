"""Reading a user's file without hanging on it or filling the memory with it."""

import os
import stat

from spcmfh_app.errors import InputError, describe_os_error
from spcmfh_app.sources.limits import MEGABYTE


class UnreadableError(InputError):
    """The message names the file and the cause. `reason` is the cause alone, for lists of skipped files."""

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(name, reason)
        self.name = name
        self.reason = reason

    def __str__(self) -> str:
        return f"Cannot read {printable(self.name)}: {self.reason}."


class PictureError(UnreadableError):
    """A picture cannot be loaded. `reason` is the cause without the file's name."""


def printable(path: str) -> str:
    """The path with any bytes that are not valid Unicode replaced, so that it can be shown and stored."""
    return "".join("\ufffd" if "\ud800" <= char <= "\udfff" else char for char in path)


def read_bytes(path: str | os.PathLike[str], limit: int, *, head_only: bool = False) -> bytes:
    """The whole of an ordinary file of at most `limit` bytes or, with `head_only`, the start of any size."""
    name = os.fspath(path)
    try:
        # Looking first matters: opening a named pipe waits for a writer.
        status = os.stat(name)
        if stat.S_ISDIR(status.st_mode):
            raise UnreadableError(name, "it is a folder")
        if not stat.S_ISREG(status.st_mode):
            raise UnreadableError(name, "it is not an ordinary file")
        if status.st_size > limit and not head_only:
            raise UnreadableError(name, f"it is larger than the limit of {limit // MEGABYTE:,} MB")
        with open(name, "rb") as file:
            return file.read(min(limit, status.st_size))
    except OSError as error:
        raise UnreadableError(name, describe_os_error(error)) from error
