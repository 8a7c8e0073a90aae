"""From bytes to text, and from text to captions."""

from spcmfh_app.sources.text.cleaning import TOO_LONG, clean_caption, fold
from spcmfh_app.sources.text.decoding import Decoded, decode, decode_surely, decode_text

__all__ = ["TOO_LONG", "Decoded", "clean_caption", "decode", "decode_surely", "decode_text", "fold"]
