"""Keeps optimised graphs on disk. Opening one takes a twentieth of the time of building it from weights."""

import logging
import os
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from spcmfh_app import __version__
from spcmfh_app.encoders import runtime
from spcmfh_app.locations import cache_folder

_BLOCK = 2**18


def open_cached(name: str, build: Callable[[], bytes]) -> Any:
    """A session of the graph that `name` stands for. A damaged or unwritable cache only costs time."""
    folder = cache_folder() / "graphs" / name
    tag = f"{__version__}-{runtime.machine_tag()}"
    with suppress(Exception):  # ONNX Runtime's errors share no base class
        for path in folder.iterdir():
            if path.name.startswith(tag) and path.name == _file_name(tag, path):
                return runtime.open_optimised(path)
    graph = build()
    scratch = folder / f"{os.getpid()}.part.onnx"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for stale in folder.iterdir():
            stale.unlink()
        runtime.open_session(graph, save_optimised=scratch)
        # Opened from the file, which shows that it is whole before it gets its name.
        session = runtime.open_optimised(scratch)
        scratch.replace(folder / _file_name(tag, scratch))
    except Exception:
        logging.getLogger(__name__).info("Cannot keep a graph in %s", folder, exc_info=True)
        with suppress(OSError):
            scratch.unlink()
        return runtime.open_session(graph)
    return session


def _file_name(tag: str, path: Path) -> str:
    """It holds a checksum, since damaged weights would give wrong features without any error."""
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            checksum = zlib.crc32(block, checksum)
    return f"{tag}-{checksum:08x}.onnx"
