"""From a picture file to its pixels."""

from spcmfh_app.sources.names import PICTURE_SUFFIXES
from spcmfh_app.sources.pictures.loading import PictureError, load_picture, open_picture, read_picture_file

__all__ = ["PICTURE_SUFFIXES", "PictureError", "load_picture", "open_picture", "read_picture_file"]
