"""Building small folders, and reading a survey of them in relative paths."""

import io
import struct
from pathlib import Path

import pytest
from hypothesis import settings
from PIL import ExifTags, Image

from spcmfh_app.sources.found import FoundPicture
from spcmfh_app.sources.metadata import read_metadata, settle_captions
from spcmfh_app.sources.survey import survey

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def make(root, *pictures, files=None):
    """A survey opens no picture, so empty files serve."""
    for name, content in {**dict.fromkeys(pictures, b""), **(files or {})}.items():
        path = Path(root, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)


def relative(path, root):
    return Path(path).relative_to(root).as_posix()


def captions(found, root):
    """From tables, sidecars and the pictures themselves, by picture."""
    pairs = [pair for table in found.tables for pair in table.captions.items()]
    wordings = {
        each.path: read_metadata(each, Path(each.path).read_bytes()).wording for each in found.pictures
    }
    pairs += [(path, each.embedded + each.sidecar) for path, each in settle_captions(wordings).items()]
    merged = {}
    for path, texts in pairs:
        if texts:
            merged.setdefault(relative(path, root), []).extend(texts)
    return merged


def read_sidecars(picture):
    """Its captions, and what was skipped."""
    metadata = read_metadata(picture, b"")
    settled = settle_captions({picture.path: metadata.wording})[picture.path]
    return settled.sidecar, metadata.skipped + settled.skipped


def metadata_of(data, name="a.jpg"):
    return read_metadata(FoundPicture(name, len(data), 0), data)


def embedded_captions(data):
    return settle_captions({"a.jpg": metadata_of(data).wording})["a.jpg"].embedded


def captions_in(root, **options):
    return captions(survey([Path(root)], **options), root)


def saved(image, format, **options):
    buffer = io.BytesIO()
    if format == "HEIF":  # the encoder is no part of the product, and is not registered with Pillow
        heif = pytest.importorskip("pillow_heif").from_bytes(image.mode, image.size, image.tobytes())
        heif.save(buffer, **options)
    else:
        image.save(buffer, format, **options)
    return buffer.getvalue()


def exif(**tags):
    block = Image.Exif()
    for name, value in tags.items():
        of_shot = name in ("DateTimeOriginal", "UserComment")
        (block.get_ifd(ExifTags.IFD.Exif) if of_shot else block)[ExifTags.Base[name]] = value
    return block


def iptc_records(*fields):
    return b"".join(struct.pack(">BBBH", 0x1C, 2, number, len(value)) + value for number, value in fields)


def iptc(*fields):
    """As a segment of a JPEG."""
    records = iptc_records(*fields)
    block = b"Photoshop 3.0\x008BIM\x04\x04\0\0" + struct.pack(">I", len(records)) + records
    return b"\xff\xed" + struct.pack(">H", len(block) + 2) + block


def xmp(description, *keywords):
    items = "".join(f"<rdf:li>{keyword}</rdf:li>" for keyword in keywords)
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/">'
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        '<rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/">'
        f'<dc:description><rdf:Alt><rdf:li xml:lang="x-default">{description}</rdf:li></rdf:Alt>'
        f"</dc:description><dc:subject><rdf:Bag>{items}</rdf:Bag></dc:subject>"
        "</rdf:Description></rdf:RDF></x:xmpmeta>"
    )
