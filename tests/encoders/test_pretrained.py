import numpy as np
import pytest
from PIL import Image

from spcmfh_app.encoders import dinov2, minilm, registry, runtime
from spcmfh_app.encoders.graph import GraphWriter
from spcmfh_app.encoders.pretrained import Weights
from spcmfh_app.errors import InputError
from spcmfh_app.hashing.functions import unit_rows
from spcmfh_app.jobs import Job
from spcmfh_app.sources.pictures import load_picture
from tests.support import SAMPLE

OPT_IN = "install torch and transformers to compare with the reference"


def picture(name):
    return load_picture(next(SAMPLE.glob(f"images/*/{name}.webp")))


def cosines(rows):
    unit = unit_rows(np.array(rows, np.float32))
    return unit[1:] @ unit[0]


def test_a_picture_is_nearer_to_its_kind_than_to_another():
    encoder = registry.picture_encoder("dinov2-small")
    alike, other = cosines([encoder.encode(picture(name)) for name in ("taxi", "police-car", "broccoli")])
    assert alike > other + 0.15


def test_a_text_has_the_same_features_alone_and_in_any_batch():
    encoder = registry.stored_text_encoder("minilm")
    texts = [
        "a dog in a lake",
        "a puppy swimming",
        "tax law",
        "",
        "long " * 5000,
        "broken \ud800",
        *"abcdefghijklmn",
    ]
    together = encoder.encode(texts)
    assert np.isfinite(together).all()
    assert np.array_equal(together, np.concatenate([encoder.encode([text]) for text in texts]))
    alike, other = cosines(together[:3])
    assert alike > other + 0.2


def test_a_text_of_unknown_tokens_alone_is_not_known():
    encoder = registry.stored_text_encoder("minilm")
    assert [encoder.knows_any_word(text) for text in ("🐕 🐈", "🐕 dog", "xqzzy")] == [False, True, True]


def test_int8_products_do_not_saturate():
    graph, ones = GraphWriter(int8=True), np.ones((256, 256), np.float32)
    graph.output(graph.linear("x", ones, ones[0]), "y", ones.shape)
    (product,) = runtime.open_session(graph.serialise("x", ones.shape)).run(None, {"x": ones})
    np.testing.assert_allclose(product, 257, rtol=1e-3)


def test_a_kept_graph_gives_the_same_features_and_a_damaged_one_is_built_again(home, monkeypatch):
    def features():
        return minilm.MiniLM().encode(["a dog in a lake"]).tobytes()

    with monkeypatch.context() as patch:
        (home / "a file").touch()
        patch.setenv("SPCMFH_HOME", str(home / "a file"))
        without_cache = features()
    assert features() == without_cache
    (kept,) = home.glob("cache/graphs/*/*")
    whole = kept.read_bytes()
    kept.write_bytes(whole[:5_000_000] + bytes(4096) + whole[5_004_096:])
    assert features() == without_cache
    monkeypatch.delattr(minilm, "build_graph")
    assert features() == without_cache and len(list(kept.parent.iterdir())) == 1


def test_pictures_run_in_float32_where_that_is_faster_and_stay_comparable(home, monkeypatch):
    def encoder_where(int8_seconds, folder):
        monkeypatch.setenv("SPCMFH_HOME", str(home / folder))
        monkeypatch.setattr(runtime, "_product_seconds", lambda: (int8_seconds, 1))
        encoder = dinov2.DinoV2()
        encoder.load(Job())
        return encoder

    int8, float32 = (encoder_where(*machine).encode(picture("taxi")) for machine in ((1.1, "a"), (2, "b")))
    assert 0.98 < cosines([int8, float32])[0] < 0.9999
    assert np.array_equal(encoder_where(0.5, "b").encode(picture("taxi")), float32), "the choice must hold"


def test_an_unknown_device_is_refused(monkeypatch):
    monkeypatch.setenv("SPCMFH_DEVICE", "abacus")
    with pytest.raises(InputError, match="cpu, gpu or coreml"):
        runtime.providers()


def reference_model(file):
    pytest.importorskip("torch", reason=OPT_IN)
    transformers = pytest.importorskip("transformers", reason=OPT_IN)
    return transformers.AutoModel.from_pretrained(file.repository, revision=file.revision).requires_grad_(
        False
    )


@pytest.mark.parametrize(("int8", "least_cosine"), [(False, 0.99999), (True, 0.97)])
def test_dinov2_matches_the_reference(int8, least_cosine):
    reference = reference_model(dinov2.WEIGHTS)
    import torch

    image = picture("taxi").resize((224, 224), Image.Resampling.BICUBIC)
    pixels = (np.asarray(image) / 255 - [0.485, 0.456, 0.406]) / [0.229, 0.224, 0.225]
    expected = reference(torch.tensor(pixels).float().permute(2, 0, 1)[None]).last_hidden_state[0].numpy()
    graph = dinov2.build_graph(Weights(dinov2.WEIGHTS.fetch(Job())), int8, Job())
    ours = runtime.open_session(graph).run(None, {"patches": dinov2.patches(image)})[-1][0]
    assert (unit_rows(ours) * unit_rows(expected)).sum(axis=1).mean() > least_cosine


@pytest.mark.parametrize("kind", [minilm.MiniLM, minilm.MultilingualMiniLM])
def test_minilm_matches_the_reference(kind):
    file, text = kind.downloads[0], "Ein brauner Hund springt into the lake."
    reference = reference_model(file)
    from transformers import AutoTokenizer

    tokens = AutoTokenizer.from_pretrained(file.repository, revision=file.revision)(text, return_tensors="pt")
    expected = reference(**tokens).last_hidden_state[0].mean(dim=0).numpy()
    assert cosines([expected, kind().encode([text])[0, :384]])[0] > 0.98
