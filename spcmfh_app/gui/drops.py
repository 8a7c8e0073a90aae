"""Decides what a drop or a paste is for, or says why it cannot be used."""

import base64
import binascii
import os

from PySide6.QtCore import QBuffer, QMimeData, Qt, QUrl
from PySide6.QtGui import QDropEvent, QImage

from spcmfh_app.gui.flows import first_drop, models, opening
from spcmfh_app.gui.session import Session
from spcmfh_app.library.collection import is_collection
from spcmfh_app.library.model_file import SUFFIX
from spcmfh_app.locations import DATABASE_NAME
from spcmfh_app.sources.names import TABLE_SUFFIXES, TEXT_SUFFIXES, is_picture_name, split_suffix
from spcmfh_app.workflows.query import Term

FEATURE_SUFFIXES = (".mat", ".npz", ".npy")
_MOST_PICTURES = 12
_RAW_PICTURE_TYPES = ("image/png", "image/jpeg", "image/webp", "image/gif", "image/avif")


def accept_as_copy(event: QDropEvent) -> None:
    """After a move, the source would delete its file."""
    event.setDropAction(Qt.DropAction.CopyAction)
    event.accept()


def local_paths(data: QMimeData) -> list[str]:
    return [os.path.normpath(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


def picture_terms(data: QMimeData) -> list[Term]:
    """Empty unless pictures are all that it holds."""
    paths = local_paths(data)
    if paths and all(is_picture_name(path) and not os.path.isdir(path) for path in paths):
        return [Term(path=path) for path in paths]
    pixels = _picture_data(data)
    return [Term(data=pixels)] if pixels else []


def _picture_data(data: QMimeData) -> bytes | None:
    for kind in _RAW_PICTURE_TYPES:
        if raw := bytes(data.data(kind).data()):
            return raw
    if data.hasImage() and not (image := QImage(data.imageData())).isNull():
        buffer = QBuffer()
        image.save(buffer, "PNG", 100)  # type: ignore[call-overload]  # at 100 it is not compressed, so quick
        return bytes(buffer.data().data())
    for url in data.urls():
        kind, _, encoded = url.toString(QUrl.ComponentFormattingOption.FullyEncoded).partition(";base64,")
        if kind.startswith("data:image/"):
            try:
                return base64.b64decode(encoded)
            except binascii.Error:
                return None
    return None


def use(session: Session, data: QMimeData, page: str) -> None:
    paths, pictures = local_paths(data), picture_terms(data)
    is_empty = not (session.counts and session.counts.pictures + session.counts.texts)
    is_for_adding = paths and (page == "collection" or is_empty or len(pictures) > _MOST_PICTURES)
    if pictures and not is_for_adding:
        _search(session, pictures)
    elif paths:
        _use_files(session, paths)
    elif data.hasUrls():
        session.tell(
            "That is only a link, and SPCMFH does not fetch from the web. Copy and paste the picture itself.",
            warning=True,
        )
    elif data.text().strip():
        _search(session, [Term(text=" ".join(data.text().split()))])
    else:
        session.tell("That holds no file, picture or text.", warning=True)


def _search(session: Session, terms: list[Term]) -> None:
    if session.collection:
        session.search_wanted.emit(terms)
    else:
        session.tell("Open a collection first, to have something to search in.", warning=True)


def _use_files(session: Session, paths: list[str]) -> None:
    first = paths[0]
    name = os.path.basename(first)
    suffix = split_suffix(name)[1]
    if len(paths) == 1 and (is_collection(first) or name == DATABASE_NAME):
        opening.open_collection(session, first)
    elif len(paths) == 1 and suffix == SUFFIX:
        models.import_model(session, first)
    elif (
        len(paths) > 1
        or os.path.isdir(first)
        or is_picture_name(name)
        or suffix in TABLE_SUFFIXES | TEXT_SUFFIXES
    ):
        first_drop.take(session, paths)
    else:
        session.tell(f"{name} is not a picture, a text, a caption table or a model.", warning=True)
