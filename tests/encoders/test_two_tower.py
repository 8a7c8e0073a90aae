import json
import shutil
import sys

import numpy as np
import pytest
from PIL import Image

from spcmfh_app.encoders import registry
from spcmfh_app.encoders.two_tower.opening import open_folder
from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.sources.pictures import load_picture
from tests.two_tower import COLOURS, LENGTH, SIDE, open_tiny, write_coloured, write_tiny

LAYOUTS = {
    "transformers": {},
    "immich": {"layout": "immich"},
    "bytes, channels last": {"layout": "immich", "uint8": True},
    "half precision": {"variant": "_fp16", "floats": np.float16},
    "external weights": {"external": True},
    "external weights of any name": {"layout": "immich", "external": ".weights"},
    "mask": {"mask": True},
    "fixed batch and length": {"batch": 4, "length": 9, "mask": True},
}


def vectors(names, paths, texts):
    pictures = registry.picture_encoder(names.picture)
    rows = np.array([pictures.encode(load_picture(path)) for path in paths])
    return rows, registry.stored_text_encoder(names.text).encode(texts)


@pytest.mark.parametrize("options", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_unit_vectors_and_matches_words_to_pictures(options, tmp_path):
    paths = [paths[0] for paths in write_coloured(tmp_path / "photos", 1).values()]
    texts = [f"A photo of something {word}" for word in COLOURS]
    names = open_tiny(tmp_path / "model", **options)
    assert registry.is_two_tower(names)
    pictures, words = vectors(names, paths, texts)
    assert pictures.dtype == words.dtype == np.float16
    np.testing.assert_allclose(np.linalg.norm(np.vstack([pictures, words]), axis=1), 1, atol=2e-3)
    assert (words @ pictures.T).argmax(axis=1).tolist() == list(range(len(COLOURS)))
    plain = vectors(open_tiny(tmp_path / "plain"), paths, texts)
    np.testing.assert_allclose([pictures, words], plain, atol=5e-3)


def change(path, **values):
    path.write_text(json.dumps(json.loads(path.read_text()) | values))


def test_a_text_has_the_same_vector_alone_and_in_any_batch(tmp_path):
    texts = ["red", "", "blue " * 50_000, "broken \ud800", "\0"]
    encoder = registry.stored_text_encoder(open_tiny(tmp_path).text)
    together = encoder.encode(texts)
    assert np.isfinite(together).all() and encoder.encode([]).shape == (0, 64)
    assert np.array_equal(together, np.concatenate([encoder.encode([text]) for text in texts]))


def test_a_text_of_unknown_tokens_alone_is_recognised(tmp_path):
    change(write_tiny(tmp_path) / "tokenizer_config.json", unk_token="<unk>")
    texts = open_folder(tmp_path, Job()).texts
    assert [texts.knows_any_word(text) for text in ("red 🐕", "🐕", "")] == [True, False, False]


@pytest.mark.skipif(sys.platform == "win32", reason="links need privileges")
def test_a_snapshot_of_links_with_any_name_is_read(tmp_path):
    name = open_tiny(tmp_path / "plain", external=True).picture
    snapshot = shutil.copytree(tmp_path / "plain", tmp_path / "snapshots" / "modèle 犬 #1")
    (tmp_path / "blobs").mkdir()
    for number, file in enumerate([path for path in snapshot.rglob("*") if path.is_file()]):
        file.symlink_to(file.rename(tmp_path / "blobs" / str(number)))
    assert open_folder(snapshot, Job()).record.name == name


def test_the_most_exact_variant_is_used(tmp_path):
    for variant in ("_q4", "_quantized", "_fp16"):
        files = open_folder(write_tiny(tmp_path, variant=variant), Job()).record.files
        assert {name for name in files if "/" in name} == {
            f"onnx/{tower}_model{variant}.onnx" for tower in ("vision", "text")
        }


def seen_colours(folder):
    """Of the middle row that the graph gets of a wide picture: red, green and blue stripes."""
    stripes = Image.new("RGB", (192, 64), "lime")
    stripes.paste("red", (0, 0, 56, 64))
    stripes.paste("blue", (136, 0, 192, 64))
    (pixels,) = open_folder(folder, Job()).pictures.tower.pixels.of(stripes).values()
    assert pixels.shape == (3, SIDE, SIDE)
    return "".join(dict.fromkeys("rgb"[channel] for channel in pixels[:, SIDE // 2].argmax(axis=0))), pixels


SQUARE = {"height": SIDE, "width": SIDE}


@pytest.mark.parametrize(
    ("settings", "colours"),
    [
        ({"size": SIDE, "crop_size": SIDE, "do_center_crop": True}, "g"),
        (
            {
                "size": {"shortest_edge": SIDE},
                "crop_size": SQUARE,
                "image_processor_type": "CLIPImageProcessor",
            },
            "g",
        ),
        ({"size": {"shortest_edge": SIDE}, "do_center_crop": False}, "g"),
        ({"size": 224, "crop_size": 224}, "g"),  # the graph's size wins
        ({"size": SQUARE, "image_processor_type": "SiglipImageProcessor"}, "rgb"),
        ({"size": SIDE, "do_center_crop": None}, "rgb"),
        ({"size": SQUARE, "crop_size": SQUARE, "do_center_crop": True}, "rgb"),
        ({"image_processor": {"size": SQUARE}}, "rgb"),
    ],
)
def test_a_picture_is_cropped_or_squashed_as_transformers_would(settings, colours, tmp_path):
    (write_tiny(tmp_path) / "preprocessor_config.json").write_text(json.dumps(settings))
    assert seen_colours(tmp_path)[0] == colours


@pytest.mark.parametrize(("mode", "colours"), [("shortest", "g"), ("squash", "rgb"), ("longest", "rgb")])
def test_a_picture_is_fitted_as_open_clip_would(mode, colours, tmp_path):
    change(write_tiny(tmp_path, "immich") / "visual/preprocess_cfg.json", resize_mode=mode)
    seen, pixels = seen_colours(tmp_path)
    assert seen == colours and (pixels[:, 0] == -1).all() == (mode == "longest")


@pytest.mark.parametrize(
    ("settings", "green"),
    [
        ({"image_mean": [0.1, 0.2, 0.3], "image_std": [1, 2, 4]}, [-0.1, 0.4, -0.075]),
        ({"do_normalize": False}, [0, 1, 0]),
        ({"do_normalize": False, "do_rescale": False}, [0, 255, 0]),
        ({"do_normalize": False, "rescale_factor": 0.01}, [0, 2.55, 0]),
    ],
)
def test_pixels_are_scaled_as_the_settings_say(settings, green, tmp_path):
    change(write_tiny(tmp_path) / "preprocessor_config.json", **settings)
    np.testing.assert_allclose(seen_colours(tmp_path)[1][:, 16, 16], green, atol=1e-5)


def test_a_thin_strip_is_not_enlarged_whole(tmp_path):
    encoder = registry.picture_encoder(open_tiny(tmp_path).picture)
    strip, square = (encoder.encode(Image.new("RGB", size, "red")) for size in ((1, 60_000), (9, 9)))
    assert np.array_equal(strip, square)


START, END, RED, BANG = 2, 3, 4, 21
SIGLIP = {"processor_class": "SiglipProcessor", "model_max_length": 6}


@pytest.mark.parametrize(
    ("settings", "ids", "mask"),
    [
        ({}, [START, RED, BANG, END], [1, 1, 1, 1]),
        ({"model_max_length": 3}, [START, RED, END], [1, 1, 1]),
        (SIGLIP, [START, RED, BANG, END, 0, 0], [1, 1, 1, 1, 0, 0]),
        (SIGLIP | {"tokenizer_class": "SiglipTokenizer"}, [START, RED, END, 0, 0, 0], [1, 1, 1, 0, 0, 0]),
        (SIGLIP | {"pad_token": {"content": "<end>"}}, [START, RED, BANG, END, END, END], [1, 1, 1, 1, 0, 0]),
        (SIGLIP | {"padding_side": "left"}, [0, 0, START, RED, BANG, END], [0, 0, 1, 1, 1, 1]),
        (SIGLIP | {"model_input_names": ["input_ids"]}, [START, RED, BANG, END, 0, 0], [1] * 6),
        (SIGLIP | {"model_max_length": 1e30}, [START, RED, BANG, END] + [0] * 60, [1] * 4 + [0] * 60),
    ],
)
def test_a_text_is_cut_and_padded_as_the_settings_say(settings, ids, mask, tmp_path):
    change(write_tiny(tmp_path, mask=True) / "tokenizer_config.json", **settings)
    change(tmp_path / "tokenizer.json", **({"normalizer": None} if "processor_class" in settings else {}))
    made = open_folder(tmp_path, Job()).texts.tower.tokens.of("RED!")
    assert (made["input_ids"].tolist(), made["attention_mask"].tolist()) == (ids, mask)


def test_open_clip_s_cleaning_is_followed(tmp_path):
    change(
        write_tiny(tmp_path, "immich") / "config.json",
        text_cfg={"tokenizer_kwargs": {"clean": "canonicalize"}},
    )
    made = open_folder(tmp_path, Job()).texts.tower.tokens.of("RED!")
    assert made["text"].tolist() == [START, RED, END] + [0] * (LENGTH - 3)


def test_the_identity_follows_every_file_and_not_the_place(tmp_path):
    name = open_tiny(tmp_path / "one", external=True).picture
    copy = shutil.copytree(tmp_path / "one", tmp_path / "two")
    assert open_folder(copy, Job()).record.name == name
    names = {name}
    for file in ("onnx/text_model.onnx_data", "tokenizer.json", "preprocessor_config.json"):
        data = (copy / file).read_bytes()
        (copy / file).write_bytes(data + b" " if file.endswith("json") else b"\1" + data[1:])
        names.add(open_folder(copy, Job()).record.name)
    assert len(names) == 4


def replaced(name, data):
    return lambda folder: (folder / name).write_bytes(data((folder / name).read_bytes()))


def swap_towers(folder):
    shutil.copyfile(folder / "onnx/text_model.onnx", folder / "onnx/vision_model.onnx")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda folder: shutil.rmtree(folder / "onnx"), "neither onnx/vision_model.onnx nor"),
        (lambda folder: (folder / "onnx/text_model.onnx").unlink(), "no text tower"),
        (lambda folder: (folder / "onnx/vision_model.onnx").unlink(), "no picture tower"),
        (lambda folder: (folder / "onnx/text_model.onnx_data").unlink(), "no onnx/text_model.onnx_data"),
        (lambda folder: (folder / "tokenizer.json").unlink(), "no tokenizer.json"),
        (lambda folder: (folder / "preprocessor_config.json").unlink(), "no preprocessor_config.json"),
        (
            lambda folder: write_tiny(folder, text_width=48),
            "unequal widths, 64 for pictures and 48 for texts",
        ),
        (lambda folder: write_tiny(folder, gain=np.nan), "picture tower gives numbers that are not finite"),
        (lambda folder: write_tiny(folder, gain=0.0), "only zeros"),
        (lambda folder: change(folder / "preprocessor_config.json", size={"edge": 3}), "cannot follow"),
        (lambda folder: change(folder / "preprocessor_config.json", image_std=[1, 2]), "cannot follow"),
        (lambda folder: change(folder / "preprocessor_config.json", image_mean=[None] * 3), "cannot follow"),
        (swap_towers, "does not take whole pictures"),
        (replaced("onnx/text_model.onnx", lambda data: data[:-40]), "text_model.onnx is damaged"),
        (replaced("onnx/text_model.onnx", lambda data: b""), "text_model.onnx is damaged"),
        (replaced("onnx/text_model.onnx_data", lambda data: data[:50]), "text_model.onnx is damaged"),
        (replaced("onnx/text_model.onnx", lambda data: b"version https://git-lfs"), "git lfs pull"),
        (
            replaced("onnx/text_model.onnx", lambda data: data.replace(b"text_model.", b"../../else.")),
            "outside",
        ),
        (replaced("tokenizer.json", lambda data: data[:-40]), "tokenizer.json is damaged"),
        (replaced("config.json", lambda data: b"[1]"), "config.json is damaged"),
    ],
)
def test_a_folder_that_is_no_model_gets_one_sentence(spoil, cause, tmp_path, capfd):
    spoil(write_tiny(tmp_path, external=True))
    with pytest.raises(InputError, match=cause) as refusal:
        open_folder(tmp_path, Job())
    assert str(refusal.value).startswith(str(tmp_path)) and capfd.readouterr() == ("", "")
