"""One decision for a table or a folder, and no gibberish."""

import json

import pytest
from PIL import Image

from spcmfh_app.sources.metadata import read_text_item
from spcmfh_app.sources.survey import survey
from tests.sources.helpers import captions_in, iptc, make, read_sidecars, saved

WORDS = {
    "cp1251": "Сад;Берег;Собака;Зимний лес;Старая церковь;Дождь;Горы;Ёлка",
    "koi8-r": "Сад;Берег;Собака;Зимний лес;Старая церковь;Дождь;Горы;Трава",
    "cp1253": "Κήπος;Ακτή;Σκύλος;Παλιά εκκλησία;Βροχή;Βουνά;Γάτα",
    "cp1255": "גן;חוף הים;כלב;יער בחורף;גשם;הרים;חתול על הגג",
    "cp1256": "حديقة;شاطئ البحر;كلب;غابة في الشتاء;مطر;جبال;قطة",
    "cp874": "สวน;ชายหาด;สุนัข;ป่าไม้;ฝนตก;ภูเขา;แมว",
    "gbk": "石头;山;水;小猫;公园;下雨;教堂;冬天的树林",
    "cp950": "石頭;山;水;小貓;公園;下雨;教堂;冬天的樹林",
    "cp932": "庭;海岸;犬;冬の森;古い教会;雨;山;ねこ",
    "cp949": "정원;바닷가;강아지;겨울 숲;교회;비;산;고양이",
    "cp1250": "Ogród;Łąka;Źrebię;Zimowy las;Stary kościół;Góry;Żaba",
    "cp1254": "Bahçe;Kıyı;Köpek;Kış ormanı;Yağmur;Dağlar",
    "cp1252": "Città;Caffè;Perché no;Più sole;Lunedì;Però",
}


@pytest.mark.parametrize("page", WORDS)
def test_short_sidecars_and_short_cells_are_decided_together(tmp_path, page):
    expected = {f"{n}.jpg": [word] for n, word in enumerate(WORDS[page].split(";"))}
    sidecars = {f"{name}.txt": words[0].encode(page) for name, words in expected.items()}
    table = "file,caption\r\n" + "".join(f"{name},{words[0]}\r\n" for name, words in expected.items())
    make(tmp_path / "beside", *expected, files=sidecars)
    make(tmp_path / "table", *expected, files={"list.csv": table.encode(page)})
    assert captions_in(tmp_path / "beside") == captions_in(tmp_path / "table") == expected


def test_files_that_plainly_differ_from_their_folder_keep_their_own_encoding(tmp_path):
    texts = [(word, "cp1251") for word in WORDS["cp1251"].split(";")]
    texts += [
        ("Ένας σκύλος τρέχει στο γρασίδι", "cp1253"),
        ("Un café près du port", "cp1252"),
        ("Да", "utf-8"),
    ]
    names = [f"{n}.jpg" for n in range(len(texts))]
    make(tmp_path, *names, files={f"{n}.txt": text.encode(page) for n, (text, page) in enumerate(texts)})
    assert list(captions_in(tmp_path).values()) == [[text] for text, _ in texts]


def test_keywords_are_read_in_the_page_of_the_sentence_beside_them(tmp_path):
    fields = [(120, "窗台上有一只睡觉的小猫"), (25, "石头"), (25, "山")]
    extra = iptc(*((number, text.encode("gbk")) for number, text in fields))
    make(tmp_path, files={"a.jpg": saved(Image.new("L", (8, 8)), "JPEG", extra=extra)})
    assert captions_in(tmp_path) == {"a.jpg": ["窗台上有一只睡觉的小猫", "石头, 山"]}


def test_what_stays_in_doubt_names_the_flag_that_settles_it(tmp_path):
    make(tmp_path, "a.jpg", files={"a.txt": "Лес".encode("cp1251")})
    texts, (skipped,) = read_sidecars(survey([tmp_path]).pictures[0])
    assert texts == []
    assert "“Лес” (cp1251)" in skipped.reason
    assert "--encoding" in skipped.reason
    assert captions_in(tmp_path, encoding="cp1251") == {"a.jpg": ["Лес"]}


def test_a_text_is_read_like_its_neighbours(tmp_path):
    make(
        tmp_path,
        files={f"{word}.txt": word.encode("cp1251") for word in ["Лес", *WORDS["cp1251"].split(";")]},
    )
    assert read_text_item(str(tmp_path / "Лес.txt")) == "Лес"


def test_rows_added_in_a_code_page_do_not_spoil_a_utf8_table(tmp_path):
    table = "file,caption\na.jpg,Старый мост\n".encode() + "b.jpg,Зимний лес у реки\n".encode("cp1251")
    make(tmp_path, "a.jpg", "b.jpg", files={"list.csv": table})
    assert captions_in(tmp_path) == {"a.jpg": ["Старый мост"], "b.jpg": ["Зимний лес у реки"]}


@pytest.mark.parametrize("misread_as", ["latin-1", "cp1252"])
def test_twice_encoded_text_is_mended_and_sound_text_is_not(tmp_path, misread_as):
    texts = {"a.jpg": "Noël à Genève", "b.jpg": "It’s ✓", "c.jpg": "Über"}
    twice = {name: text.encode().decode(misread_as) for name, text in texts.items()}
    make(tmp_path / "table", *texts, files={"list.json": json.dumps(twice)})
    make(tmp_path / "beside", *texts, files={f"{name}.txt": text for name, text in twice.items()})
    expected = {name: [text] for name, text in texts.items()}
    assert captions_in(tmp_path / "table") == captions_in(tmp_path / "beside") == expected
    make(tmp_path / "sound", "a.jpg", files={"a.txt": "NÃO É «CAFÉ»"})
    assert captions_in(tmp_path / "sound") == {"a.jpg": ["NÃO É «CAFÉ»"]}
