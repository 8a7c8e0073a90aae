"""Writing the files that users ask for."""

import csv
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from spcmfh_app.errors import SPCMFHError, describe_os_error

# A text that looks guarded already is guarded again, so that the guard can be taken off without doubt.
_FORMULA = re.compile(r"'*([=+\-@\t\r]|\s*=)")


@contextmanager
def replacing(path: Path, *, overwrite: bool = True) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` once it is whole, so a crash never leaves half a file."""
    scratch = path.parent / f".{uuid.uuid4().hex[:12]}.part{path.suffix}"
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if overwrite:
            scratch.replace(path)
        else:
            _place_unless_present(scratch, path)
    except OSError as error:
        raise SPCMFHError(f"Cannot write {path}: {describe_os_error(error)}.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _place_unless_present(scratch: Path, path: Path) -> None:
    try:
        os.link(scratch, path)  # unlike a rename, this fails where another process came first
    except OSError:
        if not path.exists():  # the file system has no hard links
            scratch.rename(path)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table that spreadsheets open as UTF-8, and in which no text runs as a formula."""
    # A path may hold bytes that are not valid Unicode.
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows([_as_text(cell) for cell in row] for row in rows)


def _as_text(cell: object) -> object:
    return "'" + cell if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguarded(cell: str) -> str:
    """The text that `write_csv` was given for this cell."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell
