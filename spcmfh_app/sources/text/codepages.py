"""Guessing the code page of text that is not Unicode.

Captions are too short for statistics alone. So the readings that break the rules of spelling are struck
out first, and chardet's language models rank the rest.
"""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "iso8859-2", "mac-roman", "cp850")
_OTHER_ALPHABETS = ("cp1251", "koi8-r", "cp866", "cp1253", "cp1255", "cp1256", "cp874")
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
    "Czech and Slovak": "áäčďéěíľňóôřšťúůýž",
    "Croatian and Slovene": "čćđšž",
    "Hungarian": "áéíóöőúüű",
    "Romanian": "ăâîşţ",
    "Turkish": "âçğıöşü",
    "Estonian": "äõöšüž",
    "Latvian": "āčēģīķļņšūž",
    "Lithuanian": "ąčęėįšųūž",
}
_INSIDE_WORDS = "’‘´–—…·\xa0\xad"
_BESIDE_WORDS = _INSIDE_WORDS + "“”„«»¿¡°©®™€£¥§•×½¼¾²±№،؛؟"
_FINAL_LETTERS = "ςךםןףץة"
_PAGES = (*_LATIN, *_OTHER_ALPHABETS, *_EVERYDAY_LEADS)
_CHARDET_NAMES = {"euc_jp": "euc_jis_2004", "cp950": "big5hkscs"}
# How much less often captions come in a page than in that of Western Windows, as a handicap on its score.
_HANDICAPS = dict.fromkeys(_LATIN[1:], 0.9) | dict.fromkeys(("koi8-r", "cp866", "euc_jp", "cp874"), 0.9)
_HANDICAPS |= dict.fromkeys(("cp1250", "iso8859-2"), 0.55)
_RIVAL = 0.9  # of the best score
_RIVAL_OF_A_WORD = 0.0  # statistics say too little of it, so spelling alone decides
_WORD_BYTES = 6

# From a byte beyond ASCII to the end of its cell or sentence. No page has these as a second byte.
_PHRASE = re.compile(rb'[\x80-\xff][^\x00-\x1f,;"./]{0,300}')
_LEAD_IN = re.compile(rb"[A-Za-z ]*\Z")
_SAMPLE_PHRASES = 300


@dataclass(frozen=True)
class Guess:
    scores: dict[str, float]  # of the plausible pages, best first, as shares of the best
    doubt: str | None  # why the best is uncertain, as a clause

    @property
    def page(self) -> str:
        return next(iter(self.scores))


def phrases(data: bytes) -> list[bytes]:
    """The first stretches of text that hold other bytes than ASCII, free of file names and figures."""
    found = []
    for match in islice(_PHRASE.finditer(data), _SAMPLE_PHRASES):
        lead_in = _LEAD_IN.search(data[max(0, match.start() - 30) : match.start()])
        found.append((lead_in[0] if lead_in else b"") + match[0])
    return found


@lru_cache(maxsize=2**12)
def guess_code_page(sample: tuple[bytes, ...]) -> Guess:
    """From `phrases`."""
    import chardet  # slow to import, and seldom needed

    text = b"\n".join(sample)[:6000]
    readings = {page: text.decode(page, "replace") for page in _PAGES}
    faults = {page: spelling_faults(reading, page) for page, reading in readings.items()}
    letters = len(text) - len(text.decode("ascii", "ignore"))
    tolerated = min(faults.values()) + letters // 50
    scores: dict[str, float] = {}  # by reading, so that pages which agree are no rivals
    plausible = [page for page in _PAGES if faults[page] <= tolerated]
    names = {_CHARDET_NAMES.get(page, page): page for page in plausible}
    verdicts = chardet.detect_all(
        text, ignore_threshold=True, include_encodings=names, no_match_encoding=min(names), compat_names=False
    )
    confidences = {names.get(verdict["encoding"] or ""): verdict["confidence"] for verdict in verdicts}
    for page in plausible:
        score = max(confidences.get(page, 0), 1e-3) * _HANDICAPS.get(page, 1)
        scores[readings[page]] = max(score, scores.get(readings[page], 0))
    best = max(scores.values())
    ranked = sorted(plausible, key=lambda page: -scores[readings[page]])
    shares = {page: scores[readings[page]] / best for page in ranked}
    margin = _RIVAL_OF_A_WORD if len(text) <= _WORD_BYTES else _RIVAL
    rivals = list({readings[page]: page for page in ranked[::-1] if shares[page] > margin}.values())[::-1]
    if 3 * faults[ranked[0]] > letters + 6:
        return Guess(shares, "it does not say its code page, and reads well in none")
    # Western Windows is by far the commonest, so it stands unless another page reads better.
    is_sure = len(rivals) == 1 or ranked[0] == _LATIN[0]
    return Guess(shares, None if is_sure else _doubt(sample, rivals[:3]))


def is_double_byte(page: str) -> bool:
    return page.startswith(("gb", "big5", "euc", "shift_jis", "cp932", "cp949", "cp950"))


def _doubt(sample: tuple[bytes, ...], pages: list[str]) -> str:
    telling = (phrase for phrase in sample if len({phrase.decode(page, "replace") for page in pages[:2]}) > 1)
    example = next(telling, sample[0])
    readings = " or ".join(f"“{example.decode(page, 'replace')[:40].strip()}” ({page})" for page in pages)
    return f"it does not say its code page, and could read {readings}"


def spelling_faults(text: str, page: str) -> int:
    """Text in the wrong page has rare characters, signs and capitals inside words, and mixed alphabets."""
    letters, faults = [], 0
    leads, is_latin = _EVERYDAY_LEADS.get(page), page in _LATIN
    is_mostly_ascii = 4 * len(text.encode("ascii", "ignore")) > 3 * len(text)
    for before, char, after in zip(" " + text, text, text[1:] + " ", strict=False):
        if char.isascii():
            continue
        category = unicodedata.category(char)
        if char == "\ufffd" or category in ("Cc", "Co"):
            faults += 4
        elif leads:
            faults += char.encode(page, "replace")[0] not in leads
            faults += before.islower() and after.islower() and (before + after).isascii()
        elif category[0] in "LM":
            letters.append(char.lower()[0])
            faults += 2 * (char.isupper() and before.islower())
            if is_latin:
                faults += (before + after).isalpha() and not before.isascii() and not after.isascii()
                faults += char in "àèìòùøæ" and after in "aeiouí"  # it is a consonant of Central Europe
                faults += char in "čňČ" and before.isspace() and not after.isalpha()
            else:
                faults += any(other.isascii() and other.isalpha() for other in (before, after))
                faults += is_mostly_ascii and not (before.isalpha() or after.isalpha())
                faults += (char in _FINAL_LETTERS and after.isalpha()) + (
                    category[0] == "M" and before.isspace()
                )
        elif before.isalpha() and after.isalpha():
            faults += 2 * (char not in _INSIDE_WORDS)
        else:
            faults += 2 * (char not in _BESIDE_WORDS)
    if is_latin:
        counts = Counter(letter for letter in letters if not letter.isascii())
        faults += counts.total() - max(sum(counts[letter] for letter in each) for each in _ALPHABETS.values())
    return faults
