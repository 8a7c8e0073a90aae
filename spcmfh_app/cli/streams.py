"""Standard output and error, as other systems hand them to us."""

import errno
import io
import sys


def prepare_streams() -> None:
    """Pipes and files get UTF-8. Windows would give them a code page, which cannot spell every path."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def is_closed_pipe(error: Exception) -> bool:
    """Whether the reader of our output has left, as in `spcmfh list | head`."""
    if isinstance(error, BrokenPipeError):
        return True
    # Windows reports it as EINVAL, which has other causes too. A further write tells them apart.
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        try:
            print(flush=True)
        except OSError:
            return True
    return False
