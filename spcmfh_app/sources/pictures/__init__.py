"""From a picture file to its pixels."""

from spcmfh_app.sources.names import PICTURE_SUFFIXES
from spcmfh_app.sources.pictures.formats import picture_digest
from spcmfh_app.sources.pictures.loading import load_picture, read_picture_file
from spcmfh_app.sources.reading import PictureError

__all__ = ["PICTURE_SUFFIXES", "PictureError", "load_picture", "picture_digest", "read_picture_file"]
