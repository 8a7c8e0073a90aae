"""How a cell refers to a picture."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from spcmfh_app.sources.names import PICTURE_ENDING, is_picture_name

_CAPTION_NUMBER = re.compile(rf"({PICTURE_ENDING})(\.\d+)?#\d+$")  # Flickr8k's `name.jpg#0`
_URL = re.compile(r"(?i:(file)|https?|s3|gs)://(.*)", re.DOTALL)
_PADDING = " \t\n\xa0\u200b\u202a\u202c"  # Windows wraps a copied path in direction marks


class Reference(NamedTuple):
    folder: str  # empty, or ending in a forward slash
    name: str


def parse_reference(cell: str) -> Reference:
    path = cell.strip(_PADDING).replace("\\", "/")
    if len(path) > 2 and path[0] == path[-1] and path[0] in "'\"":
        path = path[1:-1]
    if "#" in path:
        path = _CAPTION_NUMBER.sub(r"\1", path)
    if "://" in path and (url := _URL.fullmatch(path)):
        path = unquote(url[2] if url[1] else "/" + url[2].partition("?")[0], errors="surrogateescape")
        path = re.sub(r"^/(?=[A-Za-z]:)", "", path)
    folder, slash, name = path.rpartition("/")
    return Reference(folder + slash, name)


def looks_like_picture(cell: str) -> bool:
    return len(cell) < 4096 and "." in cell and is_picture_name(parse_reference(cell).name)
