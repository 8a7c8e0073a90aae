import pytest

from spcmfh_app.sources.text import clean_caption, decode, decode_text
from spcmfh_app.sources.text.language import looks_english

LEGACY = {
    "cp1252": "It’s a “café” – £5",
    "mac-roman": "Un café près de la fenêtre",
    "cp1250": "Żółta łódź na jeziorze",
    "cp1254": "Çimenlerde koşan köpek",
    "cp1251": "Двое детей играют на пляже",
    "cp1253": "Ένας σκύλος τρέχει στο γρασίδι",
    "cp932": "海辺で遊ぶ二人の子供",
    "gbk": "两个孩子在海边玩耍",
    "cp950": "兩個孩子在海邊玩耍",
    "cp949": "잔디밭을 달리는 개",
}


@pytest.mark.parametrize("page", LEGACY)
def test_one_caption_is_enough_to_tell_its_code_page(page):
    decoded = decode(LEGACY[page].encode(page), "a.txt")
    assert (decoded.text, decoded.doubt) == (LEGACY[page], None)


def test_a_stray_byte_does_not_spoil_utf8():
    assert decode_text("Un café près de No".encode() + b"\xebl", "a.txt") == "Un café près de Noël"


def test_line_ends_become_one_kind():
    assert decode_text(b"a\r\nb\rc\r\r\nd\n\x1a", "a.txt") == "a\nb\nc\nd\n"


def test_a_caption_is_one_clean_line():
    assert clean_caption("\ufeff \x1b[32mcafe\u0301\x1b[0m\tau\n\0la\u200bit ") == "café au lait"


@pytest.mark.parametrize(
    ("captions", "english"),
    [
        (["A dog runs on the beach", "Two women at a café in Zürich"], True),
        (["dog, grass", "Rio de Janeiro"], True),
        ([], True),
        (["Ein Hund läuft über die Wiese", "Zwei Kinder am Strand"], False),
        (["Un perro en la playa"], False),
        (["一只狗在草地上奔跑"], False),
        (["A dog on the beach"] * 20 + ["Un chien sur la plage"], True),
    ],
)
def test_looks_english(captions, english):
    assert looks_english(captions) is english
