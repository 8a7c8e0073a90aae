"""From a text to a graph's inputs, as the model's files prescribe."""

import json
import string
from pathlib import Path
from typing import Any

import numpy as np

from spcmfh_app.encoders.tokenizer import open_tokenizer
from spcmfh_app.encoders.two_tower.layout import Layout, Unusable, read_json
from spcmfh_app.encoders.two_tower.tower import Tower

_MAX_TOKENS = 8192  # tokenizers without a limit state 1e30
_CHARACTERS_PER_TOKEN = 64  # more than a token holds; spares tokenising a whole article
_NO_PUNCTUATION = str.maketrans("", "", string.punctuation)
_MASK, _TYPES, _POSITIONS = "attention_mask", "token_type_ids", "position_ids"


class Tokens:
    def __init__(self, folder: Path, layout: Layout, tower: Tower) -> None:
        self._mask = next((port.name for port in tower.inputs if "mask" in port.name.lower()), _MASK)
        others = (self._mask, _TYPES, _POSITIONS)
        ids = [port for port in tower.inputs if len(port.shape) == 2 and port.name not in others]
        if not ids:
            raise Unusable(f"{tower.graph} does not take tokens")
        self._input = next((port for port in ids if port.name == "input_ids"), ids[0])
        try:
            self._follow_settings(folder, layout, tower)
        except (TypeError, ValueError, AttributeError, KeyError) as error:
            raise Unusable("its settings for texts are not ones that SPCMFH can follow") from error

    def _follow_settings(self, folder: Path, layout: Layout, tower: Tower) -> None:
        model = layout.read_settings(folder, "config.json")
        own = layout.read_settings(folder, "special_tokens_map.json")
        own |= layout.read_settings(folder, "tokenizer_config.json")
        text = model.get("model_cfg", model).get("text_cfg") or model.get("text_config") or {}
        kinds = [model.get("model_type"), own.get("processor_class"), own.get("tokenizer_class")]
        kinds.append(read_json(folder, layout.preprocessing).get("image_processor_type"))
        is_siglip, is_clip = (family in str(kinds).lower() for family in ("siglip", "clip"))
        has_mask = any(port.name == self._mask for port in tower.inputs)
        stored = _stored_rules(folder / layout.tokenizer)
        strategy = stored["padding"].get("strategy")
        stored_length = strategy.get("Fixed") if isinstance(strategy, dict) else None

        self.length = (
            self._input.shape[1]
            or _least(text.get("context_length"))
            or _least(text.get("max_position_embeddings"), own.get("model_max_length"))
            or _least(stored_length, stored["truncation"].get("max_length"))
            or (64 if is_siglip else 77)
        )
        # Padding costs time, so it is left out where it cannot matter. SigLIP pools the last position.
        may_count = not (is_clip or has_mask) and (stored_length or tower.output == "pooler_output")
        self._pads = bool(self._input.shape[1] or layout.is_open_clip or is_siglip or may_count)
        self._pads_left = str(own.get("padding_side") or stored["padding"].get("direction")).lower() == "left"
        self._masks_padding = _MASK in own.get("model_input_names", [_MASK])

        cleaning = (text.get("tokenizer_kwargs") or {}).get("clean")
        # SigLIP 2 has the same model type as the first, but Gemma's tokenizer, which keeps punctuation.
        is_first_siglip = own.get("tokenizer_class") in ("SiglipTokenizer", "SiglipTokenizerFast")
        self._drops_punctuation = is_first_siglip or cleaning == "canonicalize"
        self._joins_spaces = self._drops_punctuation or layout.is_open_clip
        self._lowers = cleaning in ("canonicalize", "lower") or own.get("do_lower_case", is_siglip)

        try:
            self._tokenizer = open_tokenizer(folder / layout.tokenizer, self.length)
        except Exception as error:  # the package raises Exception itself
            raise Unusable(f"{layout.tokenizer} is damaged, or needs a newer tokenizers package") from error
        pad_ids = (
            self._id_of(own.get("pad_token")),
            stored["padding"].get("pad_id"),
            text.get("pad_token_id"),
            0,
        )
        self._pad = int(next(pad for pad in pad_ids if pad is not None))
        self._unknown = self._id_of(own.get("unk_token", "[UNK]"))
        self._end = self._id_of(own.get("eos_token")) if own.get("add_eos_token", is_first_siglip) else None

    def knows_any_word(self, text: str) -> bool:
        ids = self._tokenizer.encode(self._clean(text), add_special_tokens=False).ids
        return any(token != self._unknown for token in ids)

    def _id_of(self, token: str | dict[str, str] | None) -> int | None:
        content = token["content"] if isinstance(token, dict) else token
        return self._tokenizer.token_to_id(content) if content else None

    def of(self, text: str) -> dict[str, np.ndarray]:
        ids = list(self._tokenizer.encode(self._clean(text)).ids)
        if self._end is not None and ids[-1:] != [self._end]:
            ids = [*ids[: self.length - 1], self._end]
        spare = self.length - len(ids) if self._pads else int(not ids)  # a graph cannot run on no tokens
        sides = (spare, 0) if self._pads_left else (0, spare)
        padded = np.pad(np.array(ids, np.int64), sides, constant_values=self._pad)
        mask = np.pad(np.ones(len(ids), np.int64), sides, constant_values=not (self._masks_padding and ids))
        return {
            self._input.name: padded,
            self._mask: mask,
            _TYPES: 0 * mask,
            _POSITIONS: np.arange(len(mask)),
        }

    def _clean(self, text: str) -> str:
        text = text[: self.length * _CHARACTERS_PER_TOKEN].encode(errors="replace").decode()
        if self._drops_punctuation:
            text = text.translate(_NO_PUNCTUATION)
        if self._joins_spaces:
            text = " ".join(text.split())
        return text.lower() if self._lowers else text


def _least(*lengths: Any) -> int | None:
    stated = [int(each) for each in lengths if isinstance(each, int | float) and 1 < each <= _MAX_TOKENS]
    return min(stated, default=None)


def _stored_rules(tokenizer: Path) -> dict[str, dict[str, Any]]:
    """Its padding and truncation. They come first in the file, before tens of megabytes of vocabulary."""
    with tokenizer.open("rb") as file:
        head = file.read(4096).decode(errors="replace").partition('"added_tokens"')[0]
    try:
        rules = json.loads(head.rstrip().rstrip(",") + "}")
    except ValueError:
        rules = {}
    return {key: rules.get(key) or {} for key in ("padding", "truncation")}
