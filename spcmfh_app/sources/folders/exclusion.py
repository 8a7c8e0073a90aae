"""The patterns by which the user leaves files and folders out."""

import os
import re
from collections.abc import Iterator, Sequence

from spcmfh_app.errors import InputError
from spcmfh_app.sources.text import fold

# On Windows a backslash parts folders, unless it escapes a character that patterns give a meaning.
_SEPARATOR = re.compile(r"\\(?![][!# ])" if os.sep == "\\" else "/")


class Exclusion:
    """Patterns as in `.gitignore`, taken from `root`, in any letter case."""

    def __init__(self, root: str, patterns: Sequence[str]) -> None:
        from pathspec import GitIgnoreSpec  # slow to import, and seldom needed

        self._start = len(os.path.join(root, ""))
        lines = []
        for pattern in patterns:
            readings = list(_readings(fold(_SEPARATOR.sub("/", pattern)), _portable(root)))
            try:
                GitIgnoreSpec.from_lines(readings)
            except Exception as error:  # pathspec passes on what `re` raises
                raise InputError(f"“{pattern}” is not a valid pattern of files to leave out.") from error
            lines += readings
        self._spec = GitIgnoreSpec.from_lines(lines)

    def covers(self, path: str, *, is_folder: bool) -> bool:
        return self._spec.match_file(_portable(path[self._start :]) + "/" * is_folder)


def _portable(path: str) -> str:
    return fold(path.replace(os.sep, "/"))


def _readings(pattern: str, root: str) -> Iterator[str]:
    """What people may mean by it, as they also paste paths, with brackets and from above the source."""
    sign = "!" if pattern.startswith("!") else ""
    pattern = pattern.removeprefix(sign)
    forms = ["/" + pattern[2:] if pattern.startswith("./") else pattern]
    path, parts = pattern.removeprefix("./"), root.rstrip("/").split("/")
    for start in range(len(parts)):
        if path.startswith(head := "/".join(parts[start:]) + "/") and path != head:
            forms.append("/" + path.removeprefix(head))
    for form in forms:
        for reading in dict.fromkeys((form, re.sub(r"(?<!\\)\[", r"\\[", form))):
            yield sign + ("\\" + reading if reading.startswith("#") else reading)
