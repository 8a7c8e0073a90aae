"""What a column's heading, or a key in a record, says about what it holds."""

import re
from enum import Enum, auto
from functools import lru_cache

from spcmfh_app.sources.text.cleaning import fold, word_set


class Role(Enum):
    PICTURE = auto()
    PREVIEW = auto()  # a picture that is made from the one meant, such as its thumbnail or mask
    FOLDER = auto()
    CAPTION = auto()
    KEYWORDS = auto()
    REMARK = auto()  # a caption only where there is no better one
    LABEL = auto()
    IDENTIFIER = auto()
    DETAIL = auto()  # says where, how or of what kind, and does not describe
    OTHER = auto()  # known not to be a caption, whatever else the heading says
    UNKNOWN = auto()


# The first role with a word in the heading wins: "image description" is a caption, "caption id" is not.
_WORDS = {
    Role.PREVIEW: "thumb thumbnail preview mask segmentation conditioning miniature miniatura vorschau",
    Role.OTHER: "author creator photographer artist writer owner credit copyright rights license licence "
    "attribution date time created modified width height size split lang language count length score "
    "rating hash md sha checksum format mime status bbox camera lens negative negativ neg undesired rejected "
    "token tokenized tokenised embedding instruction question system profile icc cond device error warning "
    "datum fecha autor auteur autore fotograf urheber",
    Role.KEYWORDS: "keyword tag hashtag subject schlagwort schlagwörter stichwort stichwörter mots etiqueta "
    "palabras trefwoorden ключевые теги 标签 关键词 タグ キーワード 태그",
    Role.CAPTION: "caption description desc text sentence title headline alt alttext prompt raw beschreibung "
    "bildunterschrift bildbeschreibung titel légende legende titre texte descripción descripcion título "
    "titulo texto descrição legenda descrizione didascalia titolo beschrijving bijschrift opis popis "
    "answer response описание подпись название 描述 说明 标题 説明 キャプション タイトル 설명 제목",
    Role.REMARK: "comment note remark summary content annotation abstract output completion",
    Role.LABEL: "label class category categories kategorie klasse catégorie categoría categoria",
    Role.FOLDER: "folder subfolder directory dir ordner dossier carpeta",
    Role.PICTURE: "image img picture pic photo photograph file filename filepath sourcefile path imagename "
    "imagepath imageid bild datei dateiname foto fichier imagen archivo imagem arquivo immagine afbeelding "
    "bestand plik файл изображение 图片 文件名 画像 ファイル名",
    Role.IDENTIFIER: "id key index idx number no nr num identifier accession",
    Role.DETAIL: "source url uri link model sampler scheduler seed setting parameter software version "
    "encoding process permission mode flash exposure dimension medium material unit "
    "address user username account album provenance repository publisher citation department",
}
_VOCABULARY = {role: word_set(words) for role, words in _WORDS.items()}
_ABOUT_TEXT = _VOCABULARY[Role.IDENTIFIER] | {"source", "type", "model", "version", "url", "file", "path"}
_ABOUT_TEXT |= {"distance", "area", "location", "code", "template", "range"}


@lru_cache(maxsize=4096)
def role_of(heading: str) -> Role:
    words = re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:80])))
    if not words or len(words) > 4:
        return Role.UNKNOWN
    forms = {*words, *(word.removesuffix("s") for word in words)}
    role = next((role for role, known in _VOCABULARY.items() if forms & known), Role.UNKNOWN)
    if role in (Role.CAPTION, Role.KEYWORDS, Role.REMARK) and words[-1].removesuffix("s") in _ABOUT_TEXT:
        return Role.OTHER
    return role


def count_headings(cells: list[str]) -> int:
    return sum(role_of(cell) is not Role.UNKNOWN for cell in cells if len(cell.strip()) <= 40)
