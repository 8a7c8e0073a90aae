"""Rounding to bits with error feedback.

Plain signs scatter their rounding error over all directions, while the codes that they are compared with
vary in only a few. Feeding the error in those few back moves it to where it changes no distance.
"""

import numpy as np

# Part of the model format: the sharpness of the last pass, and the usual number of passes.
PASSES = 16
FEWEST_BITS = 128  # shorter codes have no spare directions to move the error to
_STEP = 0.3
_LARGEST_STEP = 1.0
_BITS_PER_DIRECTION = 64


def step_of(passes: int) -> float:
    return min(_STEP * PASSES / passes, _LARGEST_STEP)


def fit_feedback(partners: np.ndarray, passes: int = PASSES) -> np.ndarray:
    """From the (n, bits) embeddings of the other modalities: a soft projection on their main directions."""
    rows = _unit_power(partners.astype(np.float64))
    variances, axes = np.linalg.eigh(rows.T @ rows / len(rows))
    shares = variances / (variances + len(axes) / _BITS_PER_DIRECTION)
    return (step_of(passes) * (axes * shares) @ axes.T).astype(np.float32)


def with_feedback(embeddings: np.ndarray, feedback: np.ndarray | None, passes: int = PASSES) -> np.ndarray:
    """Real values whose signs are the code. Each pass rounds harder than the one before."""
    if feedback is None:
        return embeddings
    wanted, feedback = _unit_power(embeddings), feedback.astype(embeddings.dtype, copy=False)
    values = wanted.copy()
    for sharpness in sharpnesses(passes):
        values += (wanted - np.tanh(sharpness * values)) @ feedback
    return values


def sharpnesses(passes: int) -> list[float]:
    if not 1 <= passes <= PASSES:
        raise ValueError(f"feedback takes 1 to {PASSES} passes")
    return [PASSES * number / passes for number in range(1, passes + 1)]


def _unit_power(rows: np.ndarray) -> np.ndarray:
    return rows / np.maximum(np.sqrt(np.mean(rows**2, axis=-1, keepdims=True)), 1e-12)
