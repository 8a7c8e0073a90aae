"""A hash function, with its preprocessing, as an ONNX graph of standard operators."""

import numpy as np

from spcmfh_app.encoders.graph import GraphWriter
from spcmfh_app.encoders.onnx_format import type_number
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.hashing.rounding import sharpnesses


def hash_function_graph(function: HashFunction) -> bytes:
    """`features` (n, d) float32 in; `projections` (n, bits) and packed `codes` (n, bits / 8) out.

    It computes in float64, as `HashFunction` does, so that no bit differs.
    """
    graph = GraphWriter()
    exact = {name: np.asarray(value, np.float64) for name, value in function.parameters().items()}
    zero, last_axis = np.zeros(()), np.array([-1])

    def squared_lengths(rows: str) -> str:
        return graph.node("ReduceSum", graph.node("Mul", rows, rows), last_axis)

    def unit_rows(rows: str) -> str:
        lengths = graph.node("Max", graph.node("Sqrt", squared_lengths(rows)), np.array(1e-12))
        return graph.node("Div", rows, lengths)

    x = graph.node("Cast", "features", to=type_number(np.float64))
    if function.unit_input:
        x = unit_rows(x)
    if function.square_root:
        x = graph.node("Mul", graph.node("Sign", x), graph.node("Sqrt", graph.node("Abs", x)))
    x = graph.node("Sub", x, exact["mean"])
    if "scale" in exact:
        x = graph.node("Mul", x, exact["scale"])
    if function.unit_length:
        x = unit_rows(x)
    y = graph.linear(x, exact["weights"], exact["bias"])
    if "hidden_weights" in exact:
        hidden = graph.node("Max", graph.linear(x, exact["hidden_weights"], exact["hidden_bias"]), zero)
        y = graph.node("Add", y, graph.node("MatMul", hidden, exact["hidden_output"]))
    if "anchors" in exact:
        anchors = exact["anchors"]
        distances = graph.node(
            "Add", graph.linear(x, -2 * anchors.T, (anchors**2).sum(axis=1)), squared_lengths(x)
        )
        kernel = graph.node(
            "Exp", graph.node("Mul", graph.node("Max", distances, zero), -exact["kernel_gamma"])
        )
        y = graph.node("Add", y, graph.node("MatMul", kernel, exact["kernel_output"]))

    if "feedback" in exact:
        power = graph.node("Sqrt", graph.node("Div", squared_lengths(y), np.array(float(function.n_bits))))
        y = wanted = graph.node("Div", y, graph.node("Max", power, np.array(1e-12)))
        feedback = graph.node("Identity", exact["feedback"])
        for sharpness in sharpnesses(function.passes):
            error = graph.node("Sub", wanted, graph.node("Tanh", graph.node("Mul", y, np.array(sharpness))))
            y = graph.node("Add", y, graph.node("MatMul", error, feedback))

    bits = graph.node("Cast", graph.node("Greater", y, zero), to=type_number(np.float32))
    octets = graph.node("Reshape", bits, np.array([0, function.n_bits // 8, 8]))
    packed = graph.node("MatMul", octets, 2 ** np.arange(8, dtype=np.float32))
    graph.output(
        graph.node("Cast", packed, to=type_number(np.uint8)), "codes", ("n", function.n_bits // 8), np.uint8
    )
    graph.output(graph.node("Cast", y, to=type_number(np.float32)), "projections", ("n", function.n_bits))
    return graph.serialise("features", ("n", function.n_features))
