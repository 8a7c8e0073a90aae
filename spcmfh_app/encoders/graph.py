"""Writes ONNX graphs straight from arrays, so that no encoder needs PyTorch."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spcmfh_app.encoders import onnx_format
from spcmfh_app.encoders.onnx_format import Shape

Dense = tuple[np.ndarray, np.ndarray]  # weight (inputs, outputs) and bias
_RUNTIME_DOMAIN = "com.microsoft"


class GraphWriter:
    """Each method appends nodes and returns the name of their output."""

    def __init__(self, *, int8: bool = False) -> None:
        self._int8 = int8
        self._nodes: list[bytes] = []
        self._constants: list[bytes] = []
        self._outputs: list[bytes] = []
        self._opsets = {"": 17}

    def node(self, operator: str, *inputs: str | np.ndarray, domain: str = "", **attributes: float) -> str:
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        output = f"{operator}_{len(self._nodes)}"
        self._nodes.append(onnx_format.node(operator, names, output, domain, attributes))
        self._opsets.setdefault(domain, 1)
        return output

    def linear(self, x: str, weight: np.ndarray, bias: np.ndarray, exact: bool = False) -> str:
        if exact or not self._int8:
            return self.node("Add", self.node("MatMul", x, weight), bias)
        scale = np.maximum(np.abs(weight).max(axis=0), 1e-12) / 127
        quantised = np.round(weight / scale).astype(np.int8)
        # Before 1.30, ONNX Runtime skips its cure for saturation where the zero point is left out.
        zero = np.zeros((), np.int8)
        return self.node("DynamicQuantizeMatMul", x, quantised, scale, zero, bias, domain=_RUNTIME_DOMAIN)

    def self_attention(self, x: str, query_key_value: Sequence[Dense], output: Dense, heads: int) -> str:
        projected = [self.linear(x, *dense) for dense in query_key_value]
        mixed = self.node("MultiHeadAttention", *projected, num_heads=heads, domain=_RUNTIME_DOMAIN)
        return self.linear(mixed, *output)

    def feed_forward(self, x: str, widen: Dense, narrow: Dense, exact: bool = False) -> str:
        wide = self.node("Gelu", self.linear(x, *widen, exact), domain=_RUNTIME_DOMAIN)
        return self.linear(wide, *narrow, exact)

    def output(self, x: str, name: str, shape: Shape, dtype: Any = np.float32) -> None:
        self._nodes.append(onnx_format.node("Identity", [x], name, "", {}))
        self._outputs.append(onnx_format.value_info(name, shape, dtype))

    def serialise(self, input_name: str, shape: Shape) -> bytes:
        source = onnx_format.value_info(input_name, shape, np.float32)
        return onnx_format.model(self._nodes, self._constants, source, self._outputs, self._opsets)

    def _constant(self, value: np.ndarray) -> str:
        name = f"constant_{len(self._constants)}"
        self._constants.append(onnx_format.tensor(name, value))
        return name
