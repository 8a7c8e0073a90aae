"""What a file holds, as far as that shows without decoding its pixels."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

from spcmfh_app.library.records import Record
from spcmfh_app.sources.found import FoundPicture, FoundText, Skipped
from spcmfh_app.sources.metadata import Metadata, read_metadata, read_text_item
from spcmfh_app.sources.pictures import picture_digest


@dataclass(frozen=True, slots=True)
class Content:
    digest: bytes
    pixels: bytes | None = None  # of a picture: a digest that metadata does not change
    metadata: Metadata | None = None
    text: str | None = None  # of a text file

    @property
    def skipped(self) -> Sequence[Skipped]:
        """Sidecars that could not be read."""
        return self.metadata.skipped if self.metadata else ()

    def is_that_of(self, record: Record) -> bool:
        """But for metadata."""
        return self.digest == record.digest or (self.pixels is not None and self.pixels == record.pixels)

    def looks_like(self, record: Record) -> bool:
        """The stored thumbnail and features still hold."""
        is_turned = self.metadata and self.metadata.facts.orientation != record.orientation
        return self.digest == record.digest or (self.is_that_of(record) and not is_turned)


def digest_of(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()[:16]


def picture_content(found: FoundPicture, data: bytes, earlier_wording: str) -> Content:
    return Content(digest_of(data), picture_digest(data), read_metadata(found, data, earlier_wording))


def text_content(found: FoundText) -> Content:
    text = read_text_item(found.path, found.encoding)
    return Content(digest_of(text.encode()), text=text)
