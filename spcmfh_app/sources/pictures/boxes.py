"""Where the coded pixels lie in the files that are made of labelled boxes: HEIC, AVIF and WebP."""

import io
from collections.abc import Iterator

from spcmfh_app.sources.limits import MAX_PICTURE_BLOCKS


def webp_essence(data: bytes) -> Iterator[memoryview]:
    view, position = memoryview(data), 12
    for _ in range(MAX_PICTURE_BLOCKS):
        if position + 8 > len(data):
            return
        length = int.from_bytes(view[position + 4 : position + 8], "little")
        if data[position : position + 4] in (b"VP8 ", b"VP8L", b"ALPH", b"ANMF"):
            yield view[position + 8 : position + 8 + length]
        position += 8 + length + length % 2


def heif_essence(data: bytes) -> Iterator[memoryview]:
    """The items that are coded pictures or tiles. Raises `KeyError` for a file that lists none."""
    view = memoryview(data)
    meta = dict(_boxes(dict(_boxes(view))[b"meta"][4:]))
    coded = set()
    for _, entry in _boxes(meta[b"iinf"][6 if meta[b"iinf"][0] == 0 else 8 :]):
        end = 6 if entry[0] < 3 else 8
        if entry[end + 2 : end + 6] in (b"hvc1", b"av01"):
            coded.add(int.from_bytes(entry[4:end]))
    left = len(data)
    for item, offset, length in _locations(meta[b"iloc"]):
        if item in coded and (left := left - length) >= 0:
            yield view[offset : offset + length]


def _boxes(view: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    for _ in range(MAX_PICTURE_BLOCKS):
        if len(view) < 8:
            return
        length, start = int.from_bytes(view[:4]) or len(view), 8
        if length == 1:
            length, start = int.from_bytes(view[8:16]), 16
        yield bytes(view[4:8]), view[start:length]
        view = view[max(start, length) :]


def _locations(box: memoryview) -> Iterator[tuple[int, int, int]]:
    """The item, offset and length of each extent that lies in the file itself (ISO 14496-12, 8.11.3)."""
    stream = io.BytesIO(box)

    def number(size: int) -> int:
        return int.from_bytes(stream.read(size))

    version = number(4) >> 24
    (offset_size, length_size), (base_size, index_size) = divmod(number(1), 16), divmod(number(1), 16)
    id_size = 2 if version < 2 else 4
    for _ in range(min(number(id_size), len(box))):
        item, method, _, base = number(id_size), number(2 if version else 0), number(2), number(base_size)
        for _ in range(number(2) if length_size else 0):
            _, offset, length = number(index_size if version else 0), number(offset_size), number(length_size)
            if method == 0:
                yield item, base + offset, length
