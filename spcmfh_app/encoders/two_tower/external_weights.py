"""Finds the files in which an ONNX graph keeps its weights, without reading the weights that it holds."""

import mmap
import posixpath
from collections.abc import Iterator
from pathlib import Path

from spcmfh_app.encoders.two_tower.layout import Unusable, is_inside

# The fields of onnx.proto that lead to a tensor's `external_data`.
_LEADS_TO = {
    "model": {7: "graph", 25: "function"},
    "function": {7: "node"},
    "graph": {1: "node", 5: "tensor", 15: "sparse"},
    "node": {5: "attribute"},
    "attribute": {5: "tensor", 6: "graph", 10: "tensor", 11: "graph", 22: "sparse", 23: "sparse"},
    "sparse": {1: "tensor", 2: "tensor"},
    "tensor": {13: "entry"},
}
_LFS_POINTER = b"version https://git-lfs"


def external_weights(folder: Path, graph: str) -> list[str]:
    """Their paths within `folder`."""
    try:
        with (
            (folder / graph).open("rb") as file,
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data,
        ):
            if data[: len(_LFS_POINTER)] == _LFS_POINTER:
                raise Unusable(f"{graph} is only a pointer, which `git lfs pull` would fill")
            names = {name.removeprefix("./") for name in _locations(data, "model", 0, len(data))}
    except (ValueError, IndexError, KeyError, RecursionError) as error:
        raise Unusable(f"{graph} is damaged or is not an ONNX graph") from error
    if not all(map(is_inside, names)):
        raise Unusable(f"{graph} looks for its weights outside its folder")
    return sorted(posixpath.join(posixpath.dirname(graph), name) for name in names)


def _locations(data: mmap.mmap, message: str, start: int, end: int) -> Iterator[str]:
    if message == "entry":
        entry = {number: data[first:last] for number, first, last in _fields(data, start, end)}
        if entry[1] == b"location":
            yield entry[2].decode()
        return
    for number, first, last in _fields(data, start, end):
        if inner := _LEADS_TO[message].get(number):
            yield from _locations(data, inner, first, last)


def _fields(data: mmap.mmap, at: int, end: int) -> Iterator[tuple[int, int, int]]:
    """The number, start and end of each field that has a length."""
    while at < end:
        key, at = _varint(data, at)
        if key & 7 == 0:
            at = _varint(data, at)[1]
        elif key & 7 == 2:
            length, start = _varint(data, at)
            if (at := start + length) > end:
                raise ValueError("cut short")
            yield key >> 3, start, at
        else:
            at += {1: 8, 5: 4}[key & 7]


def _varint(data: mmap.mmap, at: int) -> tuple[int, int]:
    value = 0
    for index in range(10):
        value |= (data[at + index] & 127) << 7 * index
        if data[at + index] < 128:
            return value, at + index + 1
    raise ValueError("not a number")
