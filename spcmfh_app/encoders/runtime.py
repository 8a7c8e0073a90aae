"""Opens graphs on ONNX Runtime, in the way that suits this machine."""

import os
import platform
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from spcmfh_app.encoders.graph import GraphWriter
from spcmfh_app.errors import InputError
from spcmfh_app.locations import cache_folder

DEVICE_VARIABLE = "SPCMFH_DEVICE"
_CPU = "CPUExecutionProvider"
_ACCELERATORS = {
    "gpu": ("CUDAExecutionProvider", "DmlExecutionProvider", "ROCMExecutionProvider"),
    "coreml": ("CoreMLExecutionProvider",),
}
_FATAL_ONLY = 4
_CLEAR_LEAD = 1.2


def providers() -> list[str]:
    """The accelerator that the user asked for, if any, then the processor."""
    import onnxruntime

    device = os.environ.get(DEVICE_VARIABLE, "").lower() or "cpu"
    if device == "cpu":
        return [_CPU]
    if device not in _ACCELERATORS:
        raise InputError(f"{DEVICE_VARIABLE} must be cpu, gpu or coreml, not {device!r}.")
    available = [name for name in _ACCELERATORS[device] if name in onnxruntime.get_available_providers()]
    if not available:
        raise InputError(f"{DEVICE_VARIABLE} asks for {device}, which the installed ONNX Runtime lacks.")
    return [available[0], _CPU]


def runs_on_processor() -> bool:
    return providers() == [_CPU]


def machine_tag() -> str:
    """Differs where a graph that was optimised here, or a timing, may no longer hold."""
    import onnxruntime

    return f"{onnxruntime.__version__}-{platform.machine()}-{'widened' if _int8_saturates() else 'plain'}"


def open_session(graph: bytes | Path, threads: int = 1, *, save_optimised: Path | None = None) -> Any:
    """One thread by default: one item per core is faster than all cores on one item."""
    import onnxruntime

    options = _options(threads)
    if _int8_saturates():
        options.add_session_config_entry("session.x64quantprecision", "1")
    if save_optimised:
        options.optimized_model_filepath = str(save_optimised)
    try:
        return _open(graph, options)
    except InputError:
        raise
    except Exception:  # ONNX Runtime's errors share no base class
        if isinstance(graph, bytes):
            raise
        # Some published float16 graphs fail in the extended fusions.
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_ENABLE_BASIC
        return _open(graph, options)


def open_optimised(path: Path) -> Any:
    """A graph that `open_session` saved on a machine of the same `machine_tag`."""
    import onnxruntime

    options = _options(threads=1)
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    return _open(path, options)


def _options(threads: int) -> Any:
    import onnxruntime

    # For a host program that started ONNX Runtime before our package could set ORT_DISABLE_TELEMETRY.
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = _FATAL_ONLY
    return options


def _open(graph: bytes | Path, options: Any) -> Any:
    import onnxruntime

    source = graph if isinstance(graph, bytes) else str(graph)
    return onnxruntime.InferenceSession(source, options, providers=providers())


def _product(rows: np.ndarray, outputs: int, int8: bool) -> bytes:
    graph = GraphWriter(int8=int8)
    total = graph.linear("x", np.ones((rows.shape[1], outputs), np.float32), np.zeros(outputs, np.float32))
    graph.output(total, "total", (len(rows), outputs))
    return graph.serialise("x", rows.shape)


@cache
def _int8_saturates() -> bool:
    """Processors without VNNI clip sums of int8 products. The cure halves the speed of all others."""
    ones = np.ones((64, 64), np.float32)
    (total,) = _open(_product(ones, 64, int8=True), _options(threads=1)).run(None, {"x": ones})
    return bool(np.abs(total - 64).max() > 0.5)


def float32_is_faster() -> bool:
    """Whether it clearly beats int8 at a picture's products. Timed once and noted, so that codes repeat."""
    note = cache_folder() / f"precision-{machine_tag()}"
    with suppress(OSError):
        if (noted := note.read_bytes()) in (b"int8", b"float32"):
            return noted == b"float32"
    int8, float32 = _product_seconds()
    is_faster = int8 > _CLEAR_LEAD * float32
    with suppress(OSError):
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_bytes(b"float32" if is_faster else b"int8")
    return is_faster


def _product_seconds() -> tuple[float, float]:
    """In int8 and in float32. The best of many short turns, so that a busy machine does not mislead."""
    rows = np.ones((256, 384), np.float32)
    sessions = [open_session(_product(rows, 384, int8)) for int8 in (True, False)]

    def seconds(session: Any) -> float:
        start = time.perf_counter()
        session.run(None, {"x": rows})
        return time.perf_counter() - start

    int8, float32 = np.min([[seconds(session) for session in sessions] for _ in range(25)], axis=0)
    return float(int8), float(float32)
