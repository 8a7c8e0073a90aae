"""The MiniLM sentence encoders (Reimers and Gurevych 2019, 2020): English, and multilingual."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from spcmfh_app.encoders.base import TextEncoder, map_on_all_cores
from spcmfh_app.encoders.download import HubFile
from spcmfh_app.encoders.graph import GraphWriter
from spcmfh_app.encoders.pretrained import Pretrained, Weights
from spcmfh_app.encoders.tokenizer import open_tokenizer
from spcmfh_app.hashing.functions import unit_rows
from spcmfh_app.jobs import Job

_WIDTH = 384
_MAX_TOKENS = 128
_MAX_CHARACTERS = 4000  # more than the tokens can hold; spares tokenising a whole article
_WORDS = "embeddings.word_embeddings.weight"
_TEXTS_PER_TASK = 16


def _files(name: str, revision: str, *files: tuple[str, int, str]) -> tuple[HubFile, ...]:
    return tuple(HubFile(f"sentence-transformers/{name}", revision, *file) for file in files)


def build_graph(weights: Weights, n_layers: int, int8: bool, job: Job) -> bytes:
    """From token and position embeddings to the tokens after the middle and the last layer."""
    graph = GraphWriter(int8=int8)

    def add_and_normalise(x: str, other: str | np.ndarray, name: str) -> str:
        total = graph.node("Add", x, other)
        return graph.node("LayerNormalization", total, *weights.dense(f"{name}.LayerNorm"), epsilon=1e-12)

    x = add_and_normalise("embedded", weights["embeddings.token_type_embeddings.weight"][0], "embeddings")
    for layer in range(n_layers):
        job.check()
        at = f"encoder.layer.{layer}"
        inputs = [weights.dense(f"{at}.attention.self.{part}") for part in ("query", "key", "value")]
        attended = graph.self_attention(x, inputs, weights.dense(f"{at}.attention.output.dense"), heads=12)
        x = add_and_normalise(x, attended, f"{at}.attention.output")
        widen, narrow = weights.dense(f"{at}.intermediate.dense"), weights.dense(f"{at}.output.dense")
        x = add_and_normalise(x, graph.feed_forward(x, widen, narrow), f"{at}.output")
        if layer + 1 in (n_layers // 2, n_layers):
            graph.output(x, f"layer_{layer + 1}", (1, "tokens", _WIDTH))
    return graph.serialise("embedded", (1, "tokens", _WIDTH))


class MiniLM(Pretrained, TextEncoder):
    name = "minilm"
    n_features = 3 * _WIDTH
    n_layers = 6
    _wordless_tokens = frozenset({100})  # [UNK]
    downloads = _files(
        "all-MiniLM-L6-v2",
        "1110a243fdf4706b3f48f1d95db1a4f5529b4d41",
        ("model.safetensors", 90_868_376, "53aa51172d142c89d9012cce15ae4d6cc0ca6895895114379cacb4fab128d9db"),
        ("tokenizer.json", 466_247, "be50c3628f2bf5bb5e3a7f17b1f74611b2561a3a27eeab05e5aa30f411572037"),
    )

    def _open(self, job: Job) -> Any:
        weights, vocabulary = (file.fetch(job) for file in self.downloads)
        self._weights = Weights(weights)
        self._positions = self._weights["embeddings.position_embeddings.weight"]
        with ThreadPoolExecutor(1) as pool:  # the two take about as long
            tokenizer = pool.submit(open_tokenizer, vocabulary, _MAX_TOKENS)
            session = self._open_graph(self._weights, job)
        self._tokenizer = tokenizer.result()
        return session

    def _build_graph(self, weights: Weights, int8: bool, job: Job) -> bytes:
        return build_graph(weights, self.n_layers, int8, job)

    def encode(self, texts: Sequence[str], job: Job | None = None) -> np.ndarray:
        job = job or Job()
        self.load(job)
        starts = range(0, len(texts), _TEXTS_PER_TASK)
        features = np.empty((len(texts), self.n_features), np.float16)

        def fill(start: int) -> None:
            for row in range(start, min(start + _TEXTS_PER_TASK, len(texts))):
                features[row] = self._encode(texts[row])

        for _ in map_on_all_cores(fill, starts) if len(starts) > 1 else map(fill, starts):
            job.check()
        return features

    def knows_any_word(self, text: str) -> bool:
        if not self.is_downloaded():  # that is left to `encode`, which shows its progress
            return True
        self.load(Job())
        return not set(self._tokens(text)[1:-1]) <= self._wordless_tokens

    def _tokens(self, text: str) -> list[int]:
        return list(self._tokenizer.encode(text[:_MAX_CHARACTERS].encode(errors="replace").decode()).ids)

    def reliability(self) -> np.ndarray:
        """The last layer carries the meaning. The details in the other parts take many captions to learn."""
        return np.repeat(np.array([1, 0.5, 0.5], np.float32), _WIDTH)

    def _encode(self, text: str) -> np.ndarray:
        """One text per run: int8 scales depend on all that is in a batch."""
        # Looked up in the file, so that a vocabulary of 250,000 words takes no memory.
        words = self._weights.rows(_WORDS, self._tokens(text))
        embedded = (words + self._positions[: len(words)])[None]
        middle, last = (tokens[0] for tokens in self._session().run(None, {"embedded": embedded}))
        # The bare words keep details, such as colours, that the sentence's vector blurs.
        pooled = [last.mean(axis=0), middle.mean(axis=0), words[1:-1].sum(axis=0)]
        return unit_rows(np.array(pooled)).ravel()


class MultilingualMiniLM(MiniLM):
    name = "multilingual"
    n_layers = 12
    _wordless_tokens = frozenset({3, 6})  # <unk>, and the mark that starts a word
    downloads = _files(
        "paraphrase-multilingual-MiniLM-L12-v2",
        "e8f8c211226b894fcb81acc59f3b34ba3efd5f42",
        (
            "model.safetensors",
            470_641_600,
            "eaa086f0ffee582aeb45b36e34cdd1fe2d6de2bef61f8a559a1bbc9bd955917b",
        ),
        ("tokenizer.json", 9_081_518, "2c3387be76557bd40970cec13153b3bbf80407865484b209e655e5e4729076b8"),
    )
