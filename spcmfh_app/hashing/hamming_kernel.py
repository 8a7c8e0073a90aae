"""The compiled scans behind `HammingIndex`.

The distances of a tile are written as LLVM vector operations, so they stay in registers at any code length,
and LLVM lowers them to what the processor has: AVX-512, AVX2, SSE2 or NEON.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from spcmfh_app.hashing.tiles import LANES

# A hit is one integer, distance << ID_BITS | id, so that hits sort by distance and then by id.
ID_BITS = 40
NO_HIT = np.iinfo(np.int64).max

_CACHED_WORDS = 2**12  # 32 kB of codes meet every query of a batch before the next are read

_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, LANES)


class _Compiled:
    """A function that Numba compiles, and caches beside this file or else in the user's cache folder.

    The cache only ever saves time: one that is damaged or cannot be written does not fail a call.
    """

    def __init__(self, function: Callable[..., None]) -> None:
        self._uncached: Any = numba.njit(nogil=True)(function)
        try:
            self.dispatcher: Any = numba.njit(nogil=True, cache=True)(function)
        except RuntimeError:  # neither folder can be written
            self.dispatcher = self._uncached

    def __call__(self, *arguments: Any) -> None:
        dispatcher = self.dispatcher
        try:
            dispatcher(*arguments)
        except Exception:  # unpickling a damaged file raises nearly every kind
            try:
                dispatcher.recompile()  # which empties the cache
                dispatcher(*arguments)
            except OSError:
                self.dispatcher = self._uncached
                self._uncached(*arguments)


def _intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Numba passes the first argument itself, which its type hints do not say."""
    return intrinsic(definition)


def _emit_broadcast(builder: ir.IRBuilder, word: ir.Value) -> ir.Value:
    first = builder.insert_element(_VECTOR(ir.Undefined), word, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _emit_distances(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
    """The vector of distances, for an intrinsic whose arguments start (tiles, tile, queries, query)."""
    tiles = context.make_array(signature.args[0])(context, builder, arguments[0])
    queries = context.make_array(signature.args[2])(context, builder, arguments[2])
    n_words = builder.extract_value(tiles.shape, 1)
    vectors = builder.gep(
        builder.bitcast(tiles.data, _VECTOR.as_pointer()), [builder.mul(arguments[1], n_words)]
    )
    words = builder.gep(queries.data, [builder.mul(arguments[3], n_words)])
    count_bits = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.ctpop.v{LANES}i64"
    )

    def differing_bits(word: ir.Value) -> ir.Value:
        codes = builder.load(builder.gep(vectors, [word]), align=8)
        query = _emit_broadcast(builder, builder.load(builder.gep(words, [word])))
        return builder.call(count_bits, [builder.xor(codes, query)])

    total = cgutils.alloca_once_value(builder, differing_bits(_WORD(0)))
    with cgutils.for_range(builder, n_words, start=_WORD(1)) as loop:
        builder.store(builder.add(builder.load(total), differing_bits(loop.index)), total)
    return builder.load(total)


@_intrinsic
def _any_closer(_: Any, tiles: Any, tile: Any, queries: Any, query: Any, limit: Any) -> Any:
    """Whether any code of the tile is at a distance below `limit`."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        combine = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(_WORD, [_VECTOR]), f"llvm.vector.reduce.or.v{LANES}i64"
        )
        distances = _emit_distances(context, builder, signature, arguments)
        margins = builder.sub(distances, _emit_broadcast(builder, arguments[4]))
        return builder.icmp_signed("<", builder.call(combine, [margins]), _WORD(0))

    return types.boolean(tiles, types.int64, queries, types.int64, types.int64), emit


@_intrinsic
def _store_distances(_: Any, tiles: Any, tile: Any, queries: Any, query: Any, out: Any, row: Any) -> Any:
    """Writes the tile's distances to out[row], LANES uint16 values."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        narrow = ir.VectorType(ir.IntType(16), LANES)
        distances = builder.trunc(_emit_distances(context, builder, signature, arguments), narrow)
        rows = context.make_array(signature.args[4])(context, builder, arguments[4]).data
        builder.store(
            distances, builder.gep(builder.bitcast(rows, narrow.as_pointer()), [arguments[5]]), align=2
        )
        return context.get_dummy_value()

    return types.void(tiles, types.int64, queries, types.int64, out, types.int64), emit


@_Compiled
def fill_distances(tiles: np.ndarray, queries: np.ndarray, query: int, out: np.ndarray) -> None:
    """The distances from one query to the first len(out) tiles. All arrays are C-contiguous."""
    for tile in range(len(out)):
        _store_distances(tiles, tile, queries, query, out, tile)


@_Compiled
def collect_nearest(
    tiles: np.ndarray,
    first: int,
    last: int,
    n_codes: int,
    queries: np.ndarray,
    heaps: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Keeps each query's nearest hits among tiles[first:last] in its row of `heaps`, farthest on top.

    `heaps` starts out as NO_HIT, `scratch` is (1, LANES) uint16, and all arrays are C-contiguous.
    """
    k = heaps.shape[1]
    step = _CACHED_WORDS // (tiles.shape[1] * LANES) + 1
    for start in range(first, last, step):
        stop = min(start + step, last)
        for query in range(len(queries)):
            # Ids only grow, so a code that ties with the farthest hit has lost.
            limit = heaps[query, 0] >> ID_BITS
            for tile in range(start, stop):
                if not _any_closer(tiles, tile, queries, query, limit):
                    continue
                _store_distances(tiles, tile, queries, query, scratch, 0)
                for lane in range(min(LANES, n_codes - tile * LANES)):
                    if scratch[0, lane] >= limit:
                        continue
                    hit = np.int64(scratch[0, lane]) << ID_BITS | tile * LANES + lane
                    parent, child = 0, 1
                    while child < k:
                        child += heaps[query, min(child + 1, k - 1)] > heaps[query, child]
                        if heaps[query, child] <= hit:
                            break
                        heaps[query, parent] = heaps[query, child]
                        parent, child = child, 2 * child + 1
                    heaps[query, parent] = hit
                    limit = heaps[query, 0] >> ID_BITS
