"""A tiny two-tower model in the published layouts, which matches colour words to pictures of that colour.

    names = open_tiny(tmp_path / "model")        # or: --encoder, with write_tiny(tmp_path / "model")
    paths = write_coloured(tmp_path / "photos")  # then "red" finds the pictures in paths["red"]

As in CLIP, pictures and texts lie in two separate cones.
"""

import json

import numpy as np
import onnx
from onnx import helper, numpy_helper
from PIL import Image

from spcmfh_app.encoders.registry import EncoderNames
from spcmfh_app.encoders.two_tower.opening import open_folder
from spcmfh_app.jobs import Job
from spcmfh_app.locations import bundled
from spcmfh_app.sources.pictures import load_picture
from spcmfh_app.workflows.named_models import PLAIN_PICTURES

COLOURS = {
    "red": (220, 30, 30),
    "green": (30, 170, 50),
    "blue": (30, 60, 220),
    "yellow": (240, 225, 40),
    "purple": (140, 40, 170),
    "cyan": (40, 215, 225),
    "black": (15, 15, 15),
    "white": (245, 245, 245),
}
SPECIAL = ["<pad>", "<unk>", "<start>", "<end>"]
OTHER_WORDS = ["a", "photo", "of", "the", "dog", "cat", "picture", "something", ",", "!"]
SIDE, LENGTH = 32, 16


def write_coloured(folder, each=3, seed=0):
    """Pictures near each colour, whose file names say nothing. Returns their paths by colour."""
    folder.mkdir(parents=True, exist_ok=True)
    random, paths = np.random.default_rng(seed), {}
    for number in range(each * len(COLOURS)):
        word = list(COLOURS)[number % len(COLOURS)]
        pixels = COLOURS[word] + random.normal(0, 8, 3) + random.normal(0, 12, (48, 64, 3))
        path = folder / f"{seed}-{number:05}.png"
        Image.fromarray(pixels.clip(0, 255).astype(np.uint8)).save(path)
        paths.setdefault(word, []).append(str(path))
    return paths


def open_tiny(folder, **options):
    name = open_folder(write_tiny(folder, **options), Job()).record.name
    return EncoderNames(name, name)


def write_passing(folder):
    """One that passes the check of a named model, as it knows the mean colour of each plain picture."""
    known = {}
    for name in PLAIN_PICTURES:
        picture = load_picture(next(bundled("sample_data").glob(f"images/*/{name}.webp")))
        known[name.split("-")[0]] = np.asarray(picture).mean(axis=(0, 1))
    return write_tiny(folder, words=COLOURS | known)


def write_tiny(
    folder,
    layout="transformers",
    *,
    seed=0,
    width=64,
    text_width=None,
    words=COLOURS,
    variant="",
    external=False,
    floats=np.float32,
    uint8=False,
    mask=False,
    batch="batch",
    length="length",
    gain=1.0,
):
    """`layout` is "transformers" or "immich". Another `seed` makes another model."""
    random = np.random.default_rng(seed)
    waves, phases = random.normal(0, 1.6, (3, width)), random.uniform(0, 2 * np.pi, width)
    picture_cone, text_cone = random.normal(0, 0.5, (2, width))
    vocabulary = list(dict.fromkeys([*SPECIAL, *words, *OTHER_WORDS]))
    table = random.normal(0, 0.05, (len(vocabulary), width))
    table[0] = 0
    for word, colour in words.items():
        table[vocabulary.index(word)] = np.cos((np.array(colour) / 127.5 - 1) @ waves + phases)

    is_immich = layout == "immich"
    if is_immich:
        graphs, beside, batch, length = ("visual/model", "textual/model"), "textual/", 1, LENGTH
        pixels, ids, outputs = "image", "text", ("embedding", "embedding")
        settings = {
            "config.json": {"embed_dim": width, "text_cfg": {"context_length": LENGTH}},
            "visual/preprocess_cfg.json": {"size": [SIDE, SIDE], "mean": [0.5] * 3, "std": [0.5] * 3},
        }
    else:
        graphs, beside = ("onnx/vision_model", "onnx/text_model"), ""
        pixels, ids, outputs = "pixel_values", "input_ids", ("image_embeds", "text_embeds")
        crop = {"size": SIDE, "crop_size": SIDE, "do_center_crop": True}
        settings = {
            "config.json": {"model_type": "clip"},
            "preprocessor_config.json": crop | {"image_mean": [0.5] * 3, "image_std": [0.5] * 3},
        }
    settings[f"{beside}tokenizer.json"] = _tokenizer(vocabulary)
    settings[f"{beside}tokenizer_config.json"] = {"pad_token": "<pad>", "model_max_length": LENGTH}
    for name, values in settings.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(json.dumps(values))

    picture = Graph(floats)
    x = picture.input(
        pixels, *((np.uint8, (batch, SIDE, SIDE, 3)) if uint8 else (floats, (batch, 3, SIDE, SIDE)))
    )
    if uint8:
        x = picture.add("Sub", picture.add("Div", picture.cast(x), np.array(127.5)), np.array(1.0))
    x = picture.add("ReduceMean", x, axes=[1, 2] if uint8 else [2, 3], keepdims=0)
    x = picture.add("Cos", picture.add("Add", picture.add("MatMul", x, waves), phases))
    x = picture.add("Mul", picture.add("Add", x, picture_cone), np.array(gain))
    picture.save(x, outputs[0], (batch, width), folder / f"{graphs[0]}{variant}.onnx", external)

    text, integers = Graph(floats), np.int32 if is_immich else np.int64
    x = text.add("Gather", table[:, :text_width], text.input(ids, integers, (batch, length)))
    if mask:
        weights = text.cast(text.input("attention_mask", integers, (batch, length)))
        x = text.add("Mul", x, text.add("Unsqueeze", weights, np.array([2])))
    x = text.add("Add", text.add("ReduceSum", x, np.array([1]), keepdims=0), text_cone[:text_width])
    text.save(x, outputs[1], (batch, text_width or width), folder / f"{graphs[1]}{variant}.onnx", external)
    return folder


def _tokenizer(vocabulary):
    def special(token):
        return {"SpecialToken": {"id": token, "type_id": 0}}

    flags = {"single_word": False, "lstrip": False, "rstrip": False, "normalized": False, "special": True}
    single = [special("<start>"), {"Sequence": {"id": "A", "type_id": 0}}, special("<end>")]
    return {
        "version": "1.0",
        "truncation": None,
        "padding": None,
        "added_tokens": [{"id": number, "content": token, **flags} for number, token in enumerate(SPECIAL)],
        "normalizer": {"type": "Lowercase"},
        "pre_tokenizer": {"type": "Whitespace"},
        "post_processor": {
            "type": "TemplateProcessing",
            "single": single,
            "pair": [*single, {"Sequence": {"id": "B", "type_id": 0}}],
            "special_tokens": {
                token: {"id": token, "ids": [SPECIAL.index(token)], "tokens": [token]}
                for token in SPECIAL[2:]
            },
        },
        "decoder": None,
        "model": {
            "type": "WordLevel",
            "vocab": {word: number for number, word in enumerate(vocabulary)},
            "unk_token": "<unk>",
        },
    }


class Graph:
    def __init__(self, floats):
        self.floats, self.nodes, self.inputs, self.constants = floats, [], [], []

    def input(self, name, dtype, shape):
        self.inputs.append(helper.make_tensor_value_info(name, _type(dtype), shape))
        return name

    def add(self, operator, *inputs, **attributes):
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        self.nodes.append(helper.make_node(operator, names, [f"x{len(self.nodes)}"], **attributes))
        return self.nodes[-1].output[0]

    def cast(self, x):
        return self.add("Cast", x, to=_type(self.floats))

    def _constant(self, value):
        value = value.astype(self.floats) if value.dtype.kind == "f" else value
        self.constants.append(numpy_helper.from_array(value, f"c{len(self.constants)}"))
        return self.constants[-1].name

    def save(self, x, name, shape, path, external):
        """`external` is True, or the suffix of the weights' file."""
        nodes = [*self.nodes, helper.make_node("Identity", [x], [name])]
        output = helper.make_tensor_value_info(name, _type(self.floats), shape)
        graph = helper.make_graph(nodes, "tiny", self.inputs, [output], self.constants)
        model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
        path.parent.mkdir(parents=True, exist_ok=True)
        location = path.name + ("_data" if external is True else external or "")
        if external:
            (path.parent / location).unlink(missing_ok=True)
        onnx.save(model, path, save_as_external_data=bool(external), location=location, size_threshold=200)


def _type(dtype):
    return helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
