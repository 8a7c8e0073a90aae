import json
import unicodedata

import openpyxl
import pytest

from spcmfh_app.errors import InputError
from spcmfh_app.sources.found import TableChoice
from spcmfh_app.sources.survey import survey
from tests.sources.helpers import captions, captions_in, make

DOG, CAFE = "A dog runs, fast", "Un café près du port"
EXPECTED = {"images/dog.jpg": [DOG], "images/café.jpg": [CAFE]}
CLEAN = f'image,caption\nimages/dog.jpg,"{DOG}"\nimages/café.jpg,{CAFE}\n'
ROWS = [("dog.jpg", DOG), ("café.jpg", CAFE)]


def lines(pattern):
    return "".join(pattern.format(*row) + "\n" for row in ROWS)


AS_SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac-roman")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": "image;caption\n" + lines("{};{}"),
    "declared delimiter": "sep=;\nimage;caption\n" + lines("{};{}"),
    "blank rows": CLEAN.replace("\n", "\n\n,\n"),
    "title": "Our photos, by date\n\n" + CLEAN,
    "no header": CLEAN.partition("\n")[2],
    "padded header": CLEAN.replace("image,caption", " IMAGE , Caption "),
    "unquoted commas": CLEAN.replace('"', ""),
    "unquoted commas, no header": lines("{},{}"),
    "unquoted commas, middle column": "image,caption,year\n" + lines("{},{},1999"),
    "space after comma": "image, caption\n" + lines('{}, "{}"'),
    "swapped columns": "caption,image\n" + lines('"{1}",{0}'),
    "backslashes": CLEAN.replace("/", "\\"),
    "letter case": CLEAN.replace("images/dog.jpg", "Images/DOG.JPG"),
    "decomposed": unicodedata.normalize("NFD", CLEAN),
    "no suffixes": CLEAN.replace(".jpg", ""),
    "another machine": CLEAN.replace("images/", "C:\\Users\\Ann\\images\\"),
    "joined twice": CLEAN + CLEAN,
}
COCO = {
    "images": [{"id": 7, "file_name": "café.jpg"}, {"id": 3, "file_name": "dog.jpg"}],
    "annotations": [{"id": 7, "image_id": 3, "caption": DOG}, {"id": 3, "image_id": 7, "caption": CAFE}],
}
KARPATHY = {"images": [{"filepath": "images ", "filename": n, "sentences": [{"raw": c}]} for n, c in ROWS]}
FORMATS = {
    "list.tsv": "image\tcaption\n" + lines("{}\t{}"),
    "results.csv": "image_name| comment_number| comment\n" + lines("{}| 0| {}"),
    "Flickr8k_text/Flickr8k.token.txt": lines("{}#0\t{}"),
    "checked.token.txt": lines("{}#0\t{}\tchecked"),
    "annotations/captions_val.json": json.dumps(COCO),
    "dataset.json": json.dumps(KARPATHY),
    "map.json": json.dumps(dict(ROWS)),
    "images/metadata.jsonl": lines('{{"file_name": "{}", "text": "{}"}}'),
    "images/metadata.csv": "file_name,text\n" + lines('{},"{}"'),
}


@pytest.fixture
def root(tmp_path):
    make(tmp_path, *EXPECTED)
    return tmp_path


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_table_as_people_save_it_reads_like_a_clean_one(root, form):
    make(root, files={"captions.csv": AS_SAVED[form]})
    found = survey([root])
    assert captions(found, root) == EXPECTED
    (table,) = found.tables
    assert (table.doubt, table.unmatched, table.texts) == (None, [], [])


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_is_found_by_itself(root, name):
    make(root, files={name: FORMATS[name]})
    found = survey([root])
    assert captions(found, root) == EXPECTED
    assert found.texts == found.skipped == []


def test_the_sheet_that_names_pictures_is_read(root):
    book = openpyxl.Workbook()
    book.active.append(["About this workbook"])
    sheet = book.create_sheet()
    for row in [("Holiday",), (), ("File", "Description"), *ROWS]:
        sheet.append(row)
    book.save(root / "list.xlsx")
    assert captions_in(root) == EXPECTED


def test_an_unclosed_quote_does_not_swallow_the_next_row(root):
    make(root, files={"captions.csv": 'image,caption\ndog.jpg,"A dog\ncafé.jpg,A cup of 3"\n'})
    assert captions_in(root) == {"images/dog.jpg": ['"A dog'], "images/café.jpg": ['A cup of 3"']}


def test_markup_and_formulas_stay_text(root):
    make(root, files={"captions.csv": "image,caption\ndog.jpg,<img src=x>\ncafé.jpg,=1+1\n"})
    assert captions_in(root) == {"images/dog.jpg": ["<img src=x>"], "images/café.jpg": ["=1+1"]}


def test_labels_lone_texts_and_unmatched_rows_are_kept_apart(root):
    table = "image,caption,label\ndog.jpg,A dog,pet\n\ngone.jpg,A cat,pet\n,Only words,\n"
    make(root, files={"captions.csv": table})
    (table,) = survey([root]).tables
    assert table.labels == {str(root / "images" / "dog.jpg"): "pet"}
    assert table.texts == ["Only words"]
    assert [(row.line, row.name) for row in table.unmatched] == [(4, "gone.jpg")]


def test_rival_columns_raise_a_doubt_that_a_choice_settles(root):
    make(root, files={"t.csv": "image,ann,bob\ndog.jpg,a dog runs by,one wet brown dog\n"})
    (table,) = survey([root]).tables
    assert "“ann” or “bob”" in table.doubt
    found = survey([root], choices={table.path: TableChoice("image", ("ann",))})
    assert found.tables[0].doubt is None
    assert captions(found, root) == {"images/dog.jpg": ["a dog runs by"]}


def test_an_uncertain_code_page_raises_a_doubt_that_a_choice_settles(root):
    make(root, files={"t.csv": "image,caption\ndog.jpg,כלב רץ\n".encode("cp1255")})
    (table,) = survey([root]).tables
    assert "code page" in table.doubt
    choices = {table.path: TableChoice(encoding="cp1255")}
    assert captions_in(root, choices=choices) == {"images/dog.jpg": ["כלב רץ"]}


def test_an_unknown_column_is_refused_with_the_known_ones(root):
    make(root, files={"t.csv": CLEAN})
    with pytest.raises(InputError, match="no column “text”, only “image”, “caption”"):
        survey([root], caption_file=root / "t.csv", choices={str(root / "t.csv"): TableChoice("text")})


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("captions.json", '{"images": [\n}', "not valid JSON at line 2"),
        ("captions.json", "[" * 50_000, "nested too deeply"),
        ("captions.xlsx", b"PK\x03\x04 cut short", "damaged"),
        ("captions.xls", b"\xd0\xcf\x11\xe0", "saved as CSV"),
        ("captions.csv", bytes(range(1, 32)) * 9, "not a text file"),
        ("captions.csv", "", "no rows"),
        ("captions.csv", "image,caption\n", "no rows"),
    ],
    ids=["json", "nested", "xlsx", "xls", "binary", "empty", "header only"],
)
def test_a_broken_table_is_skipped_if_found_and_refused_if_given(root, name, content, cause):
    make(root, files={name: content})
    found = survey([root])
    assert len(found.pictures) == 2
    assert cause in found.skipped[0].reason
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        survey([root], caption_file=root / name)
