"""Progress, warnings and failures on standard error."""

import logging
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from spcmfh_app.cli.streams import is_closed_pipe
from spcmfh_app.errors import Cancelled, DownloadError, MissingEncoder, SPCMFHError, os_error_sentence
from spcmfh_app.jobs import Job, Progress
from spcmfh_app.library.places import caution
from spcmfh_app.logs import log_file, start_log

# A caption must not move the cursor, recolour the terminal or start a new row.
_CONTROLS = dict.fromkeys([*range(32), *range(127, 160)], " ")


def plain(text: str) -> str:
    return text.translate(_CONTROLS)


class _Bars:
    """One bar per stage, shown only once the stage has taken a while."""

    def __init__(self) -> None:
        self._bar: Any = None

    def show(self, progress: Progress) -> None:
        from tqdm import tqdm

        if self._bar is None or self._bar.desc != progress.stage:
            self.close()
            pace = 0.2 if sys.stderr.isatty() else 10
            layout = "{l_bar}{bar}| {n_fmt}/{total_fmt}, {remaining} left" if progress.total else "{desc}…"
            self._bar = tqdm(
                desc=progress.stage, delay=2 * pace, mininterval=pace, leave=False, bar_format=layout
            )
        self._bar.total = progress.total or None
        self._bar.update(progress.done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None


_bars = _Bars()


def tell(message: str) -> None:
    _bars.close()
    print(plain(message), file=sys.stderr)


def run_command(command: Callable[[Namespace, Job], None], arguments: Namespace) -> int:
    start_log()
    job = Job(on_progress=_bars.show, on_message=tell)
    try:
        _warn_of_place(getattr(arguments, "collection", None))
        command(arguments, job)
        sys.stdout.flush()
    except (KeyboardInterrupt, Cancelled):
        job.cancel()
        tell("spcmfh: Stopped.")
        return 130
    except Exception as error:
        if is_closed_pipe(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again at exit
            return 0
        tell(f"spcmfh: {_explain(error)}")
        return 1
    finally:
        _bars.close()
    return 0


def _warn_of_place(collection: Path | None) -> None:
    """Once, when a collection is about to be made."""
    if collection and not os.path.exists(collection) and (warning := caution(collection)):
        tell(f"{collection}: {warning}")


def _explain(error: Exception) -> str:
    if isinstance(error, DownloadError):
        return f"{error} Try again, or add and train with --classic, which needs no download."
    if isinstance(error, MissingEncoder):
        return (
            f"{str(error).removesuffix('.')}: say where it is with spcmfh models COLLECTION --encoder FOLDER."
        )
    if isinstance(error, SPCMFHError):
        return str(error)
    if isinstance(error, OSError):
        return os_error_sentence(error)
    logging.getLogger(__name__).error("Unexpected error", exc_info=error)
    return f"Unexpected error ({type(error).__name__}: {error}). The details are in {log_file()}."
