"""Gives each tag a code of its own, and draws pictures towards it by how much they look like the tag.

The text function gets one more feature per tag, which is 0 for a text without it: such texts keep
their meaning. A tag's code is a corner of the cube, so a search for it has no rounding error.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spcmfh_app.hashing.crowd import Crowd
from spcmfh_app.hashing.functions import TAG_WITHIN, HashFunction, unit_rows
from spcmfh_app.hashing.rounding import fit_feedback, step_of, with_feedback
from spcmfh_app.hashing.tags.scores import score_tags
from spcmfh_app.jobs import Job

# Of a picture's energy, for all tags together, where the code must answer other words too.
_MOST_SHARED_ENERGY = 0.15
_WEIGHT_OF_A_KNOWN_WORD = 0.2
_DISTILLING_RIDGE = 0.5  # of one picture's energy
_SYNONYM_RIDGE = 0.3
_SAMPLED_ROWS = 1500
_MOST_BITS_TO_ROUND_CORNERS = 512  # longer ones lie across enough by chance


@dataclass(frozen=True, eq=False)
class Lessons:
    members: np.ndarray  # (pictures of the crowd, tags) booleans
    rejected: np.ndarray  # likewise
    texts: np.ndarray  # the text features of the tags


def teach(
    functions: Sequence[HashFunction], crowd: Crowd, lessons: Lessons, job: Job, *, knows_words: bool
) -> list[HashFunction]:
    """Without `knows_words`, the text function is blank, and learns to send words to tags like them."""
    pictures, texts = functions
    scores = score_tags(crowd, lessons.members, lessons.rejected, job)
    prepared = pictures.prepare(crowd.rows.astype(np.float32)).astype(np.float32)
    embedded = pictures.embed_prepared(prepared)
    values, known = scores.values, np.zeros(len(lessons.texts), np.float32)
    if knows_words:
        # What the word meant before counts as far as it agrees with the examples.
        prior = _standardised(unit_rows(embedded) @ texts.embed(lessons.texts).T.astype(np.float32))
        known = np.clip(_example_means(prior, lessons.members) / scores.leads, 0, 1) ** 2
        values = values + known * prior
    job.check()
    weights, bias = _distil(prepared, crowd, values, lessons.members)
    # Longer codes have less rounding noise to rise above.
    strength = min(np.sqrt(256 / pictures.n_bits), 2)
    if knows_words:
        energy = np.sum((prepared @ weights).var(axis=0)) + 1e-12
        strength = min(strength, np.sqrt(_MOST_SHARED_ENERGY / energy))
    strength *= _length(embedded)
    corners = _free_corners(embedded[:_SAMPLED_ROWS], len(lessons.texts))
    pictures = _with_detectors(pictures, corners, strength * weights, strength * bias)
    if not knows_words:
        texts = _towards_like_tags(texts, lessons.texts, corners)
    shares = 1 - (1 - _WEIGHT_OF_A_KNOWN_WORD) * known
    return [pictures, _with_tag_features(texts, lessons.texts, corners * shares[:, None])]


def forget(functions: Sequence[HashFunction], n_tags: int, kept: np.ndarray) -> list[HashFunction]:
    """Takes away the last `n_tags` features of the text function and their detectors, but for `kept`."""
    pictures, texts = functions
    corners = unit_rows(np.sign(texts.weights[-n_tags:][~kept]))
    if len(corners):
        nothing = np.zeros((pictures.n_features, len(corners)), np.float32)
        pictures = _with_detectors(pictures, corners, nothing, nothing[0], rounds_around=False)
    chosen = np.append(np.ones(texts.n_features - n_tags, bool), kept)
    return [pictures, _with_features(texts, lambda rows, _: rows[chosen])]


def _standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean(axis=0)) / (values.std(axis=0) + 1e-9)


def _example_means(values: np.ndarray, members: np.ndarray) -> np.ndarray:
    return (values * members).sum(axis=0) / members.sum(axis=0, dtype=np.float32)


def _length(rows: np.ndarray) -> float:
    return float(np.sqrt(np.mean(rows**2) * rows.shape[1])) or 1.0


def _distil(
    prepared: np.ndarray, crowd: Crowd, values: np.ndarray, members: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A linear map that gives the values without the graph, so that it serves later pictures too.

    It is scaled to 0 for a usual picture, and to 1 for the examples.
    """
    rows = prepared @ crowd.space.axes
    rows -= rows.mean(axis=0)
    gram = (rows.T @ rows).astype(np.float64)
    gram += (_DISTILLING_RIDGE * np.trace(gram) / len(rows) + 1e-12) * np.eye(len(gram))
    weights = crowd.space.axes @ np.linalg.solve(gram, rows.T @ values).astype(np.float32)
    fitted = prepared @ weights
    # The median would lie among the examples where most pictures have the tag.
    usual = np.array(
        [np.median(own[~has]) if (~has).any() else 0 for own, has in zip(fitted.T, members.T, strict=True)]
    )
    lead = np.maximum(_example_means(fitted, members) - usual, fitted.std(axis=0) + 1e-6)
    return weights / lead, -usual / lead


def _free_corners(embedded: np.ndarray, count: int) -> np.ndarray:
    """Corners of length 1 that lie across each other, and across the ways in which the pictures vary."""
    n_bits = embedded.shape[1]
    wanted = np.linalg.qr(np.random.default_rng(0).standard_normal((n_bits, count), np.float32)).Q.T
    spread = embedded.T @ embedded
    spread /= np.trace(spread) + 1e-12
    crowded = np.linalg.solve(spread + np.eye(n_bits, dtype=np.float32) / n_bits, spread @ wanted.T).T
    free = np.linalg.qr((wanted - crowded).T).Q.T
    feedback = fit_feedback(embedded) if n_bits <= _MOST_BITS_TO_ROUND_CORNERS else None
    return np.where(with_feedback(free, feedback) > 0, 1, -1).astype(np.float32) / np.float32(n_bits**0.5)


def _with_detectors(
    function: HashFunction,
    corners: np.ndarray,
    weights: np.ndarray,
    bias: np.ndarray,
    rounds_around: bool = True,
) -> HashFunction:
    """Along each corner, the embedding becomes that detector's value and nothing else."""
    duals = np.linalg.pinv(corners, rtol=0.05).T

    def cleared(rows: Any) -> Any:
        return None if rows is None else (rows - rows @ corners.T @ duals).astype(np.float32)

    feedback = function.feedback
    if rounds_around:
        span = corners.T @ duals
        others = 0 if feedback is None else cleared(cleared(feedback).T)
        feedback = (others + step_of(function.passes) * span).astype(np.float32)
    return replace(
        function,
        weights=cleared(function.weights) + (weights @ duals).astype(np.float32),
        bias=cleared(function.bias) + (bias @ duals).astype(np.float32),
        hidden_output=cleared(function.hidden_output),
        kernel_output=cleared(function.kernel_output),
        feedback=feedback,
    )


def _towards_like_tags(function: HashFunction, tags: np.ndarray, corners: np.ndarray) -> HashFunction:
    rows = function.prepare(tags.astype(np.float64))
    weights = rows.T @ np.linalg.solve(rows @ rows.T + _SYNONYM_RIDGE * np.eye(len(rows)), corners)
    return replace(function, weights=weights.astype(np.float32))


def _with_tag_features(function: HashFunction, tags: np.ndarray, directions: np.ndarray) -> HashFunction:
    """Within a longer text, a tag weighs as much as the other words together."""
    prepared = replace(function, unit_length=False).prepare(tags.astype(np.float64))
    reach = (np.sqrt(TAG_WITHIN) if function.square_root else TAG_WITHIN) / (
        _length(prepared) if function.unit_length else 1
    )
    added = (directions * _length(function.embed(tags)) / reach).astype(np.float32)
    wider = _with_features(
        function,
        lambda rows, fill: np.concatenate([rows, np.full((len(added), *rows.shape[1:]), fill, rows.dtype)]),
    )
    return replace(wider, weights=np.vstack([function.weights, added]))


def _with_features(function: HashFunction, change: Callable[[np.ndarray, int], np.ndarray]) -> HashFunction:
    """Changes each array that has a row per feature. `change` also gets the value that has no effect."""
    fills = {"mean": 0, "weights": 0, "hidden_weights": 0, "scale": 1}
    arrays = function.parameters()
    changed: dict[str, Any] = {
        name: change(arrays[name], fill) for name, fill in fills.items() if name in arrays
    }
    if function.anchors is not None:
        changed["anchors"] = change(function.anchors.T, 0).T
    return replace(function, **changed)
