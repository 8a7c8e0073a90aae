"""Writes a stand-in for CLIP: DINOv2-small and MiniLM, with linear heads fitted on Flickr8k.

It has the layout of Transformers.js, so `--encoder FOLDER` reads it like a published model. It knows only
what 6,000 photos of people and dogs can teach, and its figures say nothing about CLIP's.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import onnx
from onnx import helper, numpy_helper

from benchmarks.flickr import flickr_collection, parser_with_folders
from spcmfh_app.encoders import dinov2, minilm
from spcmfh_app.encoders.pretrained import Weights
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection

WIDTH = 512
MAX_TOKENS = 128
_RIDGE = 0.3  # of the mean variance; chosen on a sixth of the training photos

Head = tuple[np.ndarray, np.ndarray]


def training_pairs(collection: Collection, first: int | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The stored features of pictures and of captions, and each caption's picture."""
    item_ids, caption_ids = collection.items.pairs()
    paths = collection.items.paths_of(np.unique(item_ids).tolist())
    chosen = np.sort(sorted(paths, key=lambda key: Path(paths[key]).name)[:first])
    kept = np.isin(item_ids, chosen)
    pictures = collection.pictures.features("dinov2-small", chosen)
    captions = collection.captions.features("minilm", caption_ids[kept])
    return (
        np.array([pictures[key] for key in chosen.tolist()], np.float32),
        np.array([captions[key] for key in caption_ids[kept].tolist()], np.float32),
        np.searchsorted(chosen, item_ids[kept]),
    )


def fit_heads(pictures: np.ndarray, texts: np.ndarray, owners: np.ndarray) -> list[Head]:
    """Canonical correlation analysis with a ridge."""
    means = [rows.mean(axis=0) for rows in (pictures, texts)]
    pictures, texts = pictures - means[0], texts - means[1]
    whiteners = []
    for rows in (pictures, texts):
        variances, axes = np.linalg.eigh((rows.T @ rows / len(rows)).astype(np.float64))
        whiteners.append(axes / np.sqrt(variances + _RIDGE * variances.mean()))
    sums = np.zeros((len(pictures), texts.shape[1]), np.float32)
    np.add.at(sums, owners, texts)
    left, correlations, right = np.linalg.svd(
        whiteners[0].T @ (pictures.T @ sums / len(texts)) @ whiteners[1], full_matrices=False
    )
    scales = correlations[:WIDTH]
    weights = [w @ axes[:, :WIDTH] * scales for w, axes in zip(whiteners, (left, right.T), strict=True)]
    return [(weight, -mean @ weight) for weight, mean in zip(weights, means, strict=True)]


class Tower:
    """One of our encoders' graphs, with the steps that the encoder takes in NumPy put before and after it."""

    def __init__(self, body: bytes) -> None:
        self.model = onnx.load_from_string(body)
        self.middle, self.last = (port.name for port in self.model.graph.output)
        self.nodes: list[onnx.NodeProto] = []

    def add(self, operator: str, *inputs: object, **attributes: object) -> str:
        names = [value if isinstance(value, str) else self._constant(np.asarray(value)) for value in inputs]
        self.nodes.append(helper.make_node(operator, names, [f"outer_{len(self.nodes)}"], **attributes))
        return self.nodes[-1].output[0]

    def _constant(self, value: np.ndarray) -> str:
        constants = self.model.graph.initializer
        value = value.astype(np.float32 if value.dtype.kind == "f" else np.int64)
        constants.append(numpy_helper.from_array(value, f"outer_constant_{len(constants)}"))
        return constants[-1].name

    def run_body(self, x: str) -> None:
        graph = self.model.graph
        self.nodes += [helper.make_node("Identity", [x], [graph.input[0].name]), *graph.node]

    def save(self, parts: list[str], head: Head, source: onnx.ValueInfoProto, name: str, path: Path) -> None:
        units = [self.add("LpNormalization", part, axis=1) for part in parts]
        vector = self.add("Add", self.add("MatMul", self.add("Concat", *units, axis=1), head[0]), head[1])
        output = helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, (1, WIDTH))
        nodes = [*self.nodes, helper.make_node("Identity", [vector], [name])]
        graph = helper.make_graph(nodes, path.stem, [source], [output], self.model.graph.initializer)
        path.parent.mkdir(parents=True, exist_ok=True)
        onnx.save(helper.make_model(graph, opset_imports=self.model.opset_import, ir_version=8), path)


def write_picture_tower(head: Head, path: Path) -> None:
    tower = Tower(dinov2.build_graph(Weights(dinov2.WEIGHTS.fetch(Job())), True, Job()))
    tiles = tower.add("Reshape", "pixel_values", [3, 16, 14, 16, 14])
    tower.run_body(tower.add("Reshape", tower.add("Transpose", tiles, perm=[1, 3, 0, 2, 4]), [1, 256, -1]))
    bell = np.exp(-0.5 * ((np.arange(16) - 7.5) / 4) ** 2)
    poolings = np.eye(257)[0], np.append(0, np.outer(bell, bell))
    parts = [
        tower.add("MatMul", shares, tokens) for tokens in (tower.last, tower.middle) for shares in poolings
    ]
    source = helper.make_tensor_value_info("pixel_values", onnx.TensorProto.FLOAT, (1, 3, 224, 224))
    tower.save(parts, head, source, "image_embeds", path)


def write_text_tower(head: Head, path: Path) -> None:
    weights = Weights(minilm.MiniLM.downloads[0].fetch(Job()))
    tower = Tower(minilm.build_graph(weights, minilm.MiniLM.n_layers, True, Job()))
    words = tower.add("Gather", weights["embeddings.word_embeddings.weight"], "input_ids")
    length = tower.add("Shape", "input_ids", start=1)
    positions = tower.add("Slice", weights["embeddings.position_embeddings.weight"], [0], length)
    tower.run_body(tower.add("Add", words, positions))
    inner_words = tower.add("Slice", words, [1], [-1], [1])
    parts = [tower.add("ReduceSum", x, [1], keepdims=0) for x in (tower.last, tower.middle, inner_words)]
    source = helper.make_tensor_value_info("input_ids", onnx.TensorProto.INT64, (1, "tokens"))
    tower.save(parts, head, source, "text_embeds", path)


def write_settings(folder: Path) -> None:
    settings = {
        "config.json": {"model_type": "clip", "projection_dim": WIDTH},
        "tokenizer_config.json": {"model_max_length": MAX_TOKENS, "pad_token": "[PAD]"},
        "preprocessor_config.json": {
            "size": {"height": 224, "width": 224},
            "do_center_crop": False,
            "resample": 3,
            "image_mean": [0.485, 0.456, 0.406],
            "image_std": [0.229, 0.224, 0.225],
        },
    }
    for name, values in settings.items():
        (folder / name).write_text(json.dumps(values, indent=1))
    shutil.copyfile(minilm.MiniLM.downloads[1].fetch(Job()), folder / "tokenizer.json")


def main() -> None:
    parser = parser_with_folders(__doc__)
    parser.add_argument("folder", type=Path, help="where to write the model")
    parser.add_argument("--first", metavar="N", type=int, help="fit on the first N photos by file name")
    arguments = parser.parse_args()
    with flickr_collection(arguments, "train") as collection:
        picture_head, text_head = fit_heads(*training_pairs(collection, arguments.first))
    write_picture_tower(picture_head, arguments.folder / "onnx" / "vision_model_quantized.onnx")
    write_text_tower(text_head, arguments.folder / "onnx" / "text_model_quantized.onnx")
    write_settings(arguments.folder)


if __name__ == "__main__":
    main()
