"""DINOv2-small (Oquab et al. 2023), the default picture encoder."""

from typing import TYPE_CHECKING, Any

import numpy as np

from spcmfh_app.encoders.base import PictureEncoder
from spcmfh_app.encoders.download import HubFile
from spcmfh_app.encoders.graph import GraphWriter
from spcmfh_app.encoders.pretrained import Pretrained, Weights
from spcmfh_app.encoders.runtime import float32_is_faster
from spcmfh_app.hashing.functions import unit_rows
from spcmfh_app.jobs import Job

if TYPE_CHECKING:
    from PIL import Image

WEIGHTS = HubFile(
    "facebook/dinov2-small",
    "ed25f3a31f01632728cabb09d1542f84ab7b0056",
    "model.safetensors",
    88_249_960,
    "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1",
)
SIDE = 224
_PATCH = 14
_GRID = SIDE // _PATCH
_WIDTH = 384
_LAYERS = 12
_POOLED_LAYERS = (10, 12)
_MEAN = np.array([0.485, 0.456, 0.406], np.float32)
_DEVIATION = np.array([0.229, 0.224, 0.225], np.float32)


def patches(picture: "Image.Image") -> np.ndarray:
    """The graph's input. The picture is squashed, since a crop would drop what is at its edges."""
    from PIL import Image

    pixels = np.asarray(picture.resize((SIDE, SIDE), Image.Resampling.BICUBIC), np.float32)
    tiles = ((pixels / 255 - _MEAN) / _DEVIATION).reshape(_GRID, _PATCH, _GRID, _PATCH, 3)
    return tiles.transpose(0, 2, 4, 1, 3).reshape(1, _GRID**2, -1)


def build_graph(weights: Weights, int8: bool, job: Job) -> bytes:
    """From `patches` to the normalised tokens after each pooled layer."""
    graph = GraphWriter(int8=int8)

    def normalise(x: str, name: str) -> str:
        return graph.node("LayerNormalization", x, *weights.dense(name), epsilon=1e-6)

    def scaled(name: str, scale: str) -> tuple[np.ndarray, np.ndarray]:
        weight, bias = weights.dense(name)
        return weight * weights[scale], bias * weights[scale]

    positions = weights["embeddings.position_embeddings"][0]
    kernel = weights["embeddings.patch_embeddings.projection.weight"].reshape(_WIDTH, -1).T
    offsets = weights["embeddings.patch_embeddings.projection.bias"] + _resize_positions(positions[1:])
    x = graph.node("Add", graph.node("MatMul", "patches", kernel), offsets)
    x = graph.node("Concat", weights["embeddings.cls_token"] + positions[0], x, axis=1)
    for layer in range(_LAYERS):
        job.check()
        at = f"encoder.layer.{layer}"
        inputs = [weights.dense(f"{at}.attention.attention.{part}") for part in ("query", "key", "value")]
        output = scaled(f"{at}.attention.output.dense", f"{at}.layer_scale1.lambda1")
        x = graph.node("Add", x, graph.self_attention(normalise(x, f"{at}.norm1"), inputs, output, heads=6))
        widen, narrow = weights.dense(f"{at}.mlp.fc1"), scaled(f"{at}.mlp.fc2", f"{at}.layer_scale2.lambda1")
        # In the first layer, int8 cannot tell flat patches apart, as in drawings and product shots.
        x = graph.node(
            "Add", x, graph.feed_forward(normalise(x, f"{at}.norm2"), widen, narrow, exact=not layer)
        )
        if layer + 1 in _POOLED_LAYERS:
            graph.output(normalise(x, "layernorm"), f"layer_{layer + 1}", (1, _GRID**2 + 1, _WIDTH))
    return graph.serialise("patches", (1, _GRID**2, 3 * _PATCH**2))


def _resize_positions(positions: np.ndarray) -> np.ndarray:
    """Bicubic with a = -0.75 and no smoothing, as in the reference. Pillow and SciPy use other kernels."""
    side = round(len(positions) ** 0.5)
    centres = (np.arange(_GRID) + 0.5) * side / _GRID - 0.5
    taps = np.floor(centres)[:, None] + np.arange(-1, 3)
    t = np.abs(taps - centres[:, None])
    shares = np.where(t <= 1, (1.25 * t - 2.25) * t**2 + 1, -0.75 * (((t - 5) * t + 8) * t - 4))
    resize = np.zeros((_GRID, side))
    np.add.at(resize, (np.arange(_GRID)[:, None], np.clip(taps, 0, side - 1).astype(int)), shares)
    return (np.kron(resize, resize) @ positions).astype(np.float32)


def _centre_weights() -> np.ndarray:
    """Captions mostly tell of the subject, which is mostly in the middle."""
    bell = np.exp(-0.5 * ((np.arange(_GRID) - (_GRID - 1) / 2) / 4) ** 2)
    return np.outer(bell, bell).ravel().astype(np.float32)


class DinoV2(Pretrained, PictureEncoder):
    name = "dinov2-small"
    n_features = 4 * _WIDTH
    downloads = (WEIGHTS,)

    def _open(self, job: Job) -> Any:
        return self._open_graph(Weights(WEIGHTS.fetch(job)), job)

    def _build_graph(self, weights: Weights, int8: bool, job: Job) -> bytes:
        return build_graph(weights, int8, job)

    def _prefers_int8(self) -> bool:
        return not float32_is_faster()

    def _encode(self, picture: "Image.Image") -> np.ndarray:
        middle, last = (tokens[0] for tokens in self._session().run(None, {"patches": patches(picture)}))
        centre = _centre_weights()[:, None]
        pooled = [last[0], (centre * last[1:]).sum(axis=0), middle[0], (centre * middle[1:]).sum(axis=0)]
        return unit_rows(np.array(pooled)).ravel()
