"""Opens a tokenizer.json with either major version of the tokenizers package."""

from pathlib import Path
from typing import Any


def open_tokenizer(path: Path, max_tokens: int) -> Any:
    """It never pads, and cuts a long text short before it adds the special tokens."""
    import tokenizers

    tokenizer: Any = tokenizers.Tokenizer.from_file(str(path))
    if tokenizers.__version__.startswith("0."):  # which transformers holds an environment to
        tokenizer.no_padding()
        tokenizer.enable_truncation(max_tokens)
        return tokenizer
    tokenizer.padding = None
    tokenizer.truncation = tokenizers.Truncation(max_length=max_tokens)
    return tokenizer.compile()
