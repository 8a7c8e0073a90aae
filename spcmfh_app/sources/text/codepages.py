"""Guessing the code page of text that is not Unicode.

Captions are short and often plain ASCII but for a few accents, which is too little for the statistics of
charset-normalizer. So Latin code pages are judged by spelling, and the library judges the other scripts.
"""

import re
import unicodedata
from itertools import islice, pairwise

_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "iso8859-2", "mac-roman", "cp850")
_OTHER_SCRIPTS = (
    *("cp1251", "koi8-r", "cp866", "cp1253", "cp1255", "cp1256", "cp874"),
    *("cp932", "euc_jp", "gb18030", "cp950", "cp949"),
)
# The first bytes of punctuation and everyday characters, which each standard keeps in blocks of their own.
_EVERYDAY_LEADS = {
    "cp932": {*range(0x81, 0x84), *range(0x88, 0x99)},
    "euc_jp": {0xA1, *range(0xA3, 0xA6), *range(0xB0, 0xD0)},
    "gb18030": {0xA1, 0xA3, *range(0xB0, 0xD8)},
    "cp950": {0xA1, *range(0xA4, 0xC7)},
    "cp949": {0xA1, 0xA3, *range(0xB0, 0xC9)},
}
_ALPHABETS = {
    "English, with borrowed words": "áàâäçéèêëíïñóôöúü",
    "French": "àâæçéèêëîïôœùûüÿ",
    "German": "äöüßé",
    "Italian": "àèéìòóù",
    "Spanish and Catalan": "áàçéèíïñóòúüºª",
    "Portuguese": "áàâãçéêíóôõúºª",
    "Nordic": "åäæéöøü",
    "Icelandic": "áæðéíóöúýþ",
    "Polish": "ąćęłńóśźż",
    "Czech and Slovak": "áäčďéěíĺľňóôŕřšťúůýž",
    "Croatian and Slovene": "čćđšž",
    "Hungarian": "áéíóöőúüű",
    "Romanian": "ăâîşţ",
    "Turkish": "âçğıöşü",
    "Estonian": "äõöšüž",
    "Latvian": "āčēģīķļņšūž",
    "Lithuanian": "ąčęėįšųūž",
}
_INSIDE_WORDS = "’‘´–—…·\xa0\xad"
_BESIDE_WORDS = _INSIDE_WORDS + "“”„«»¿¡°©®™€£¥§•×½¼¾²±"
_HIGH_WORD = re.compile(rb"(?<![A-Za-z\x80-\xff])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*+")
_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
_SAMPLE_WORDS = 1000


def rank_code_pages(data: bytes) -> tuple[list[str], bytes]:
    """The plausible code pages, best first, and a word that they read differently. One page means sure."""
    words = [match[0][:60] for match in islice(_HIGH_WORD.finditer(data), _SAMPLE_WORDS)]
    runs = [len(run) for word in words for run in _HIGH_RUN.findall(word)]
    if 2 * sum(run for run in runs if run >= 3) > sum(runs):
        pages = _rank_other_scripts(data) or _rank_latin(words, sure=False)
    else:
        pages = _rank_latin(words, sure=True)
    telling = (word for word in words if len({word.decode(page, "replace") for page in pages[:2]}) > 1)
    return pages, next(telling, b"")[:30]


def _rank_latin(words: list[bytes], *, sure: bool) -> list[str]:
    pages: dict[str, str] = {}  # by reading, so that pages which agree are no rivals
    for page in _LATIN:
        pages.setdefault(b" ".join(words).decode(page, "replace"), page)
    faults = {page: _spelling_faults(reading) for reading, page in pages.items()}
    ranked = sorted(faults, key=faults.__getitem__)
    if not sure or faults[ranked[0]] > len(words):
        return ranked
    tied = [page for page in ranked if faults[page] == faults[ranked[0]]]
    # Western Windows is by far the commonest, so it stands unless another page reads better.
    return tied[:1] if tied[0] == "cp1252" else tied


def _spelling_faults(text: str) -> int:
    letters, faults = [], 0
    for before, char, after in zip(" " + text, text, text[1:] + " ", strict=False):
        if char.isascii():
            continue
        if char.isalpha():
            letters.append(char.lower()[0])
            faults += 2 * (char.isupper() and before.islower())
        elif char == "\ufffd" or unicodedata.category(char) == "Cc":
            faults += 4
        elif before.isalpha() and after.isalpha():
            faults += 2 * (char not in _INSIDE_WORDS)
        else:
            faults += 2 * (char not in _BESIDE_WORDS)
    return faults + min(
        sum(not letter.isascii() and letter not in alphabet for letter in letters)
        for alphabet in _ALPHABETS.values()
    )


def _rank_other_scripts(data: bytes) -> list[str]:
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    # File names and numbers would drown the statistics.
    phrases = re.finditer(rb"[\x80-\xff][\x80-\xff\x40-\x7e ]*", data)
    sample = b" ".join(match[0] for match in islice(phrases, _SAMPLE_WORDS))
    matches = list(from_bytes(sample, cp_isolation=list(_OTHER_SCRIPTS), preemptive_behaviour=False))
    if not matches:
        return []
    matches = [match for match in matches if _is_ordinary(str(match), match.encoding)] or matches
    best = matches[0]
    rivals = [m for m in matches if m.chaos <= best.chaos + 0.02 and m.coherence >= best.coherence - 0.1]
    return [match.encoding for match in rivals]


def _is_ordinary(text: str, page: str) -> bool:
    """Text in the wrong page is full of rare characters, or of capitals inside words."""
    letters = [char for char in text if not char.isascii()]
    if leads := _EVERYDAY_LEADS.get(page):
        odd = sum(char.encode(page, "replace")[0] not in leads for char in letters)
    else:
        odd = sum(not char.isalpha() and unicodedata.category(char)[0] not in "MP" for char in letters)
        odd += sum(3 for before, char in pairwise(text) if before.islower() and char.isupper())
    return 10 * odd < len(letters)
