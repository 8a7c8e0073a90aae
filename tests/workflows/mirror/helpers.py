"""Tiny pictures whose pixels and metadata can be changed apart."""

import io
import random
from pathlib import Path

from PIL import ExifTags, Image

from spcmfh_app.jobs import Job
from spcmfh_app.workflows import mirror


def picture_bytes(seed, description=None, taken=None, camera=None, orientation=None, kind="JPEG"):
    picture = Image.frombytes("RGB", (6, 4), random.Random(seed).randbytes(72)).resize((48, 32))
    exif, buffer = Image.Exif(), io.BytesIO()
    tags = {"ImageDescription": description, "Model": camera, "Orientation": orientation}
    exif.update({ExifTags.Base[name]: value for name, value in tags.items() if value})
    if taken:
        exif.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.DateTimeOriginal] = taken
    picture.save(buffer, kind, exif=exif)
    return buffer.getvalue()


def write_picture(path, seed, *details, **more):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(picture_bytes(seed, *details, **more))
    return path


def rescan(collection):
    return mirror.rescan(collection, Job())


def online(collection):
    """Captions by file name, for the items that have a file and are online."""
    return {
        Path(item.path).name: item.captions for item in collection.items if item.path and not item.offline
    }


def texts(collection):
    return sorted(item.captions[0] for item in collection.items if not (item.is_picture or item.offline))


def id_of(collection, path):
    return next(item.id for item in collection.items if item.path == str(path))


def count_encodings(monkeypatch):
    """A list that gets an entry for each picture that the classic encoder is given."""
    from spcmfh_app.encoders.registry import CLASSIC, picture_encoder

    kind, calls = type(picture_encoder(CLASSIC.picture)), []
    encode = kind.encode
    monkeypatch.setattr(kind, "encode", lambda self, picture: calls.append(1) or encode(self, picture))
    return calls
