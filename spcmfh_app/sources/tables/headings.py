"""What a column's heading says about it."""

import re
from enum import Enum, auto
from functools import lru_cache

from spcmfh_app.sources.text import fold


class Role(Enum):
    PICTURE = auto()
    FOLDER = auto()
    CAPTION = auto()
    KEYWORDS = auto()
    REMARK = auto()  # a caption only where there is no better one
    LABEL = auto()
    IDENTIFIER = auto()
    OTHER = auto()  # known not to be a caption
    UNKNOWN = auto()


# The first role with a word in the heading wins: "image description" is a caption, "caption id" is not.
_WORDS = {
    Role.OTHER: "author creator photographer artist writer owner credit copyright rights license licence "
    "attribution source date time created modified width height size split lang language count length score "
    "rating hash md sha checksum format mime status bbox mask thumb thumbnail camera",
    Role.KEYWORDS: "keyword tag schlagwort schlagwörter stichwörter mots etiqueta trefwoorden 标签 タグ",
    Role.CAPTION: "caption description desc text sentence title headline alt alttext prompt raw beschreibung "
    "bildunterschrift bildbeschreibung titel légende legende titre texte descripción descripcion título "
    "titulo texto descrição legenda descrizione didascalia titolo beschrijving bijschrift opis popis "
    "описание подпись 描述 说明 标题 説明 キャプション 설명",
    Role.REMARK: "comment note remark summary subject content annotation",
    Role.LABEL: "label class category categories kategorie klasse catégorie categoría categoria",
    Role.FOLDER: "folder subfolder directory dir ordner dossier carpeta",
    Role.PICTURE: "image img picture pic photo photograph file filename filepath sourcefile path imagename "
    "imagepath imageid bild datei dateiname foto fichier imagen archivo imagem arquivo immagine afbeelding "
    "bestand plik файл изображение 图片 文件名 画像 ファイル名",
    Role.IDENTIFIER: "id key index idx number no nr num",
}
_VOCABULARY = {role: frozenset(map(fold, words.split())) for role, words in _WORDS.items()}


@lru_cache(maxsize=4096)
def role_of(heading: str) -> Role:
    words = re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:80])))
    if not words or len(words) > 4:
        return Role.UNKNOWN
    if words == ["source", "file"]:  # as ExifTool exports it
        return Role.PICTURE
    forms = {*words, *(word.removesuffix("s") for word in words)}
    role = next((role for role, known in _VOCABULARY.items() if forms & known), Role.UNKNOWN)
    if role in (Role.CAPTION, Role.KEYWORDS, Role.REMARK) and words[-1] in _VOCABULARY[Role.IDENTIFIER]:
        return Role.OTHER
    return role


def count_headings(cells: list[str]) -> int:
    return sum(role_of(cell) is not Role.UNKNOWN for cell in cells if len(cell.strip()) <= 40)
