"""Paths as a collection stores them: whatever their bytes, and whichever system they come from."""

import ntpath
import os
import posixpath
import re
from types import ModuleType

# Python keeps the bytes of a name that is not valid Unicode as lone surrogates, which SQLite refuses.
# They are stored as the last private-use characters instead.
_STAND_INS = {code: code - 0xD800 + 0x10F800 for code in range(0xD800, 0xE000)}
_SURROGATES = {stand_in: code for code, stand_in in _STAND_INS.items()}
_UNSHOWABLE = dict.fromkeys(_STAND_INS, "\ufffd")
_FROM_WINDOWS = re.compile(r"[A-Za-z]:([\\/]|$)|\\\\")


def storable(text: str) -> str:
    """`Database` applies this to every parameter."""
    return text if text.isascii() else text.translate(_STAND_INS)


def restored(stored: str) -> str:
    """Apply this to a path that was selected, to get the one that opens the file."""
    return stored if stored.isascii() else stored.translate(_SURROGATES)


def shown(path: str) -> str:
    """For people to read: a byte that is not valid Unicode becomes the replacement character."""
    return path if path.isascii() else path.translate(_UNSHOWABLE)


def flavour(path: str) -> ModuleType:
    """The `os.path` of the system on which this absolute path was written."""
    if _FROM_WINDOWS.match(path):
        return ntpath
    return posixpath if path.startswith("/") else os.path


def folder_range(folder: str) -> tuple[str, str]:
    """The paths below a folder sort between these two strings."""
    prefix = flavour(folder).join(folder, "")
    return prefix, prefix[:-1] + chr(ord(prefix[-1]) + 1)
