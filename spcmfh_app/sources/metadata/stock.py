"""The stock phrases that cameras and editors put where a description belongs."""

import re

from spcmfh_app.sources.names import PICTURE_ENDING
from spcmfh_app.sources.text.cleaning import word_set
from spcmfh_app.sources.text.machine import is_technical

_MAKERS = word_set(
    "agfa benq canon casio coolpix digimax dji finepix fujifilm gopro hp huawei iphone kenox kodak konica "
    "leica lumia lumix minolta nikon olympus oneplus panasonic pentax ricoh samsung sanyo sony vluu xiaomi"
)
_PROGRAMS = word_set(
    "acd adobe applemark exif ezgif gd gimp graphicsmagick ijg imagemagick intel irfanview jfif jpegmini "
    "lavc lavf lightroom oplus paintshop photoscape photoshop picasa picsart recompress snapseed vsco"
)
_EQUIPMENT = word_set("camera cam digital dsc csc dcim jpeg jpg hdr raw")
_FILLERS = word_set(
    "a an the with by using on in for and created creator processed edited made shot taken written "
    "generated compressed optimized optimised resized converted captured file still image images imaging "
    "picture pictures photo game trail scouting systems technologies inc corp corporation co ltd library "
    "quality default version v r preset filter comment mac app software encoder com net maker media"
)
_PLACEHOLDER = re.compile(
    r"default|untitled([- ]?\d+)?|no title|image|picture|photo|camera|screenshot|none|null|unknown|jpeg"
    r"|(user|binary) ?comments?|description|ascii|unicode|ai generated image|lead technologies.*|dcim\b.*"
    r"|(created|processed|edited) with vsco\w*( with \w+ preset)?"
    r"|_?(img|dsc[nf]?|pict|pxl|dji|gopr|mvimg|sam|imag)[-_ ]?\d[\d_-]*|p\d{7}"
    rf"|\S+{PICTURE_ENDING}|\w+://\S+",
    re.IGNORECASE,
)
# Phones note their shooting mode in a few letters.
_MODE = re.compile(
    r"(oz|sm|[mqr])?(nor|hdr|edf|sdr|cof|dav|mde|dig|bt[a-z]|vivi|burst|soft|HDR)+|[a-z]+_[A-Z][a-z]+|[b-df-hj-np-tv-xz]{3,6}"
)
_WORD = re.compile(r"[^\W\d_]+")


def is_stock(text: str, camera: str, *, automatic: bool) -> bool:
    """Whether it is made only of names of equipment and the words that join them.

    `automatic` says that it stands in a field which cameras fill, so that less evidence is enough.
    """
    words = _WORD.findall(text[:500].lower())
    if not words or _PLACEHOLDER.fullmatch(text) or is_technical(text):
        return True
    if automatic and (_MODE.fullmatch(text) or _is_shouted_equipment(text, words)):
        return True
    own = word_set(" ".join(_WORD.findall(camera))) - _FILLERS - _EQUIPMENT
    is_code = {
        word for token in text.lower().split() if re.search(r"\d", token) for word in _WORD.findall(token)
    }
    vocabulary = (own, _MAKERS, _PROGRAMS, _EQUIPMENT, _FILLERS, is_code)
    if not all(any(word in known for known in vocabulary) for word in words):
        return False
    # Another maker's name is a signature only in capitals or as "Shot on …". Otherwise it is the subject.
    is_signed = text.isupper() or words[0] in ("shot", "taken") or (automatic and not camera)
    if not (own | _PROGRAMS).isdisjoint(words) or (is_signed and not _MAKERS.isdisjoint(words)):
        return automatic or len(words) > 1
    is_nameless = _MAKERS.isdisjoint(words) and not _EQUIPMENT.isdisjoint(words)
    return automatic and (is_nameless or text.lower() in camera.lower())


def _is_shouted_equipment(text: str, words: list[str]) -> bool:
    return text.isupper() and len(words) <= 6 and len(_EQUIPMENT.intersection(words)) >= 2
