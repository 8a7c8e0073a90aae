"""Small CLIP and SigLIP models with random weights, exported from transformers and compared with it."""

import json
import string

import numpy as np
import pytest
from PIL import Image

from spcmfh_app.encoders.two_tower.opening import open_folder
from spcmfh_app.jobs import Job
from tests.support import SAMPLE, sample_captions

OPT_IN = "install torch, transformers and sentencepiece to compare with the reference"
torch = pytest.importorskip("torch", reason=OPT_IN)
transformers = pytest.importorskip("transformers", reason=OPT_IN)
sentencepiece = pytest.importorskip("sentencepiece", reason=OPT_IN)

TEXTS = ["", " ", "A dog", "Two CATS, on a mat!  Isn't it?", "café 犬 🐕", "a long story about a dog " * 200]
SIZES = [(224, 224), (301, 173), (97, 410), (640, 481), (20, 13)]
LAYERS = {"hidden_size": 32, "intermediate_size": 64, "num_hidden_layers": 2, "num_attention_heads": 2}


def pictures():
    taxi = Image.open(next(SAMPLE.glob("images/*/taxi.webp"))).convert("RGB")
    for width, height in SIZES:
        noise = np.random.default_rng(width).integers(0, 60, (height, width, 3), np.uint8)
        yield Image.fromarray(np.asarray(taxi.resize((width, height))) // 4 * 3 + noise)


def clip(folder):
    from tokenizers.pre_tokenizers import ByteLevel

    letters = sorted(ByteLevel.alphabet())
    pieces = [
        *letters,
        *(f"{letter}</w>" for letter in letters),
        "do",
        "dog</w>",
        "<|startoftext|>",
        "<|endoftext|>",
    ]
    vocabulary = {piece: number for number, piece in enumerate(pieces)}
    tokenizer = transformers.CLIPTokenizer(vocabulary, [("d", "o"), ("do", "g</w>")], model_max_length=77)
    ends = {"bos_token_id": len(pieces) - 2, "eos_token_id": len(pieces) - 1}
    config = transformers.CLIPConfig(
        text_config=LAYERS | ends | {"vocab_size": len(pieces)}, vision_config=LAYERS, projection_dim=24
    )
    return transformers.CLIPModel(config), tokenizer, transformers.CLIPImageProcessorPil(), {}


def siglip(folder):
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=(text for texts in sample_captions().values() for text in texts),
        model_prefix=folder / "spiece",
        vocab_size=300,
        minloglevel=2,
    )
    tokenizer = transformers.SiglipTokenizer(str(folder / "spiece.model"), model_input_names=["input_ids"])
    _write_unigram(folder / "spiece.model", folder / "tokenizer.json")
    config = transformers.SiglipConfig(text_config=LAYERS | {"vocab_size": 300}, vision_config=LAYERS)
    options = {"padding": "max_length"}
    return transformers.SiglipModel(config), tokenizer, transformers.SiglipImageProcessorPil(), options


def _write_unigram(source, path):
    """transformers writes no tokenizer.json for the first SigLIP. This one leaves the cleaning to us."""
    from tokenizers import Tokenizer, models, pre_tokenizers

    pieces = sentencepiece.SentencePieceProcessor(str(source))
    tokenizer = Tokenizer(
        models.Unigram([(pieces.id_to_piece(n), pieces.get_score(n)) for n in range(300)], 0)
    )
    tokenizer.pre_tokenizer = pre_tokenizers.Metaspace()
    tokenizer.save(str(path))


def siglip2(folder):
    pieces = [
        "<pad>",
        "<eos>",
        "<bos>",
        "<unk>",
        "<mask>",
        "▁",
        *string.ascii_letters,
        *string.punctuation,
        "do",
    ]
    pieces += [f"<0x{byte:02X}>" for byte in range(256)]
    vocabulary = {piece: number for number, piece in enumerate(pieces)}
    tokenizer = transformers.GemmaTokenizer(
        vocabulary, [("d", "o")], add_bos_token=False, add_eos_token=True, padding_side="right"
    )
    vision = LAYERS | {"image_size": 256, "patch_size": 32}
    config = transformers.SiglipConfig(text_config=LAYERS | {"vocab_size": len(pieces)}, vision_config=vision)
    processor = transformers.SiglipImageProcessorPil(size={"height": 256, "width": 256}, resample=2)
    return transformers.SiglipModel(config), tokenizer, processor, {"padding": "max_length", "max_length": 64}


def export(model, function, inputs, outputs, path):
    class Part(torch.nn.Module):
        def __init__(self):
            super().__init__()
            self.model = model

        def forward(self, *values):
            return function(**dict(zip(inputs, values, strict=True)))

    axes = {name: {0: "batch"} if name == "pixel_values" else {0: "batch", 1: "length"} for name in inputs}
    names = {"input_names": list(inputs), "output_names": outputs}
    path.parent.mkdir(exist_ok=True)
    torch.onnx.export(Part().eval(), tuple(inputs.values()), path, dynamic_axes=axes, dynamo=False, **names)


def publish(folder, make, form):
    """Returns the reference's unit vectors of `pictures()` and `TEXTS`."""
    torch.manual_seed(0)
    model, tokenizer, processor, options = make(folder)
    model.eval().requires_grad_(False).set_attn_implementation("eager")
    for part in (model.config, tokenizer, processor):
        part.save_pretrained(folder)

    def see(**inputs):
        return model.get_image_features(**inputs).pooler_output

    def read(**inputs):
        return model.get_text_features(**inputs).pooler_output

    def tokens(text):
        # SigLIP 2 was trained on lower case, which Gemma's tokenizer leaves to its caller.
        made = tokenizer(
            text.lower() if make is siglip2 else text, truncation=True, return_tensors="pt", **options
        )
        return {name: made[name] for name in ("input_ids", "attention_mask")[: 1 + (form != "plain")]}

    pixels = [
        {"pixel_values": processor(picture, return_tensors="pt").pixel_values} for picture in pictures()
    ]
    if form == "one graph":

        def both(pixel_values, **ids):
            return see(pixel_values=pixel_values), read(**ids)

        export(
            model, both, pixels[0] | tokens(TEXTS[3]), ["image_embeds", "text_embeds"], folder / "model.onnx"
        )
    else:
        names = ["image_embeds", "text_embeds"] if make is clip else ["pooler_output"] * 2
        export(model, see, pixels[0], names[:1], folder / "onnx" / "vision_model.onnx")
        export(model, read, tokens(TEXTS[3]), names[1:], folder / "onnx" / "text_model.onnx")
    rows = [see(**each) for each in pixels], [read(**tokens(text)) for text in TEXTS]
    return [torch.nn.functional.normalize(torch.cat(each)).numpy() for each in rows]


def ours(folder):
    model = open_folder(folder, Job())
    return np.array([model.pictures.encode(picture) for picture in pictures()]), model.texts.encode(TEXTS)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("make", "form"),
    [(clip, "plain"), (clip, "masked"), (clip, "one graph"), (siglip, "plain"), (siglip2, "plain")],
)
def test_our_vectors_equal_the_reference_s(make, form, tmp_path):
    expected = publish(tmp_path, make, form)
    for own, reference in zip(ours(tmp_path), expected, strict=True):
        np.testing.assert_allclose(own, reference, atol=3e-4)  # the rounding to float16
        assert np.ptp(reference, axis=0).max() > 0.02, (
            "the inputs make too little difference to prove anything"
        )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("make", [clip, siglip])
@pytest.mark.parametrize("variant", ["_fp16", "_quantized"])
def test_smaller_variants_stay_near_the_reference(make, variant, tmp_path):
    import onnx
    from onnxruntime.quantization import QuantType, quantize_dynamic
    from onnxruntime.transformers.float16 import convert_float_to_float16

    expected = publish(tmp_path, make, "plain")
    for graph in list(tmp_path.glob("onnx/*.onnx")):
        smaller = graph.with_stem(graph.stem + variant)
        if variant == "_fp16":
            onnx.save(convert_float_to_float16(onnx.load(graph), keep_io_types=True), smaller)
        else:
            quantize_dynamic(graph, smaller, weight_type=QuantType.QUInt8)
        graph.unlink()
    for own, reference in zip(ours(tmp_path), expected, strict=True):
        assert (own * reference).sum(axis=1).min() > 0.99


@pytest.mark.filterwarnings("ignore")
def test_the_older_spelling_of_clip_s_preprocessing_means_the_same(tmp_path):
    expected = publish(tmp_path, clip, "plain")[0]
    older = {"size": 224, "crop_size": 224, "feature_extractor_type": "CLIPFeatureExtractor", "resample": 3}
    (tmp_path / "preprocessor_config.json").write_text(json.dumps(older))
    np.testing.assert_allclose(ours(tmp_path)[0], expected, atol=3e-4)
