"""What is said about one picture, inside its file and in its sidecars."""

from spcmfh_app.sources.metadata.facts import Facts
from spcmfh_app.sources.metadata.settling import Settled, settle_captions
from spcmfh_app.sources.metadata.sidecars import read_text_item
from spcmfh_app.sources.metadata.wording import Metadata, read_metadata

__all__ = ["Facts", "Metadata", "Settled", "read_metadata", "read_text_item", "settle_captions"]
