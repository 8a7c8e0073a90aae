import csv
import io
import json
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from spcmfh_app.errors import InputError
from spcmfh_app.sources.pictures import PictureError, load_picture
from spcmfh_app.sources.survey import survey
from spcmfh_app.sources.tables.delimited import split_rows
from spcmfh_app.sources.text import clean_caption, decode_text
from tests.sources.helpers import captions, captions_in, embedded_captions, make, saved, seeded, xmp

KEYS = ["images", "annotations", "id", "image_id", "file_name", "caption", "sentences", "raw", "a.jpg"]

delimiters = st.sampled_from(",;\t|")
awkward = st.text("ab é犬,;|\t\n\"'\\", max_size=12)
json_values = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers(0, 2)
    | st.sampled_from(["a.jpg", "\0/\ud800", "dog"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(KEYS),
            inner,
            max_size=4,
        )
    ),
    max_leaves=12,
)
fragments = st.sampled_from(
    [*b'a.jpg #0 image caption dog , ; | " / .. \xe9 \0 \xff\xfe'.split(), b"\n", b"\t"]
)
PICTURES = [
    saved(Image.linear_gradient("L").resize((24, 16)), format, xmp=xmp("A dog").encode())
    for format in ("JPEG", "PNG", "WEBP", "GIF", "BMP", "TIFF")
]


def as_csv(rows, delimiter):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return buffer.getvalue()


@seeded
@given(st.lists(st.lists(awkward, min_size=1, max_size=4), max_size=5), delimiters)
def test_cells_come_back_as_the_csv_module_wrote_them(rows, delimiter):
    assert [cells for _, cells in split_rows(as_csv(rows, delimiter), delimiter)] == rows


@seeded
@given(
    st.lists(awkward, min_size=1, max_size=5),
    delimiters,
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.booleans(),
)
def test_each_caption_reaches_its_own_picture(texts, delimiter, encoding, line_end, header):
    rows = [(f"{n}.jpg", f"A dog {text}") for n, text in enumerate(texts)]
    table = as_csv([("image", "caption")] * header + rows, delimiter).replace("\n", line_end)
    with TemporaryDirectory() as root:
        make(root, *dict(rows), files={"captions.csv": table.encode(encoding)})
        assert captions_in(root) == {name: [clean_caption(text)] for name, text in rows}


PATHS = [f"{folder}{name}" for folder in ("", "a/", "b/", "c/") for name in ("1.jpg", "1.png", "2.jpg")]


@seeded
@given(st.sets(st.sampled_from(PATHS), min_size=1), st.sets(st.sampled_from(PATHS[3:]), min_size=1))
def test_a_row_with_a_folder_reaches_that_picture_or_none(pictures, named):
    table = "image,caption\n" + "".join(f"{path},all about {path} here\n" for path in sorted(named))
    with TemporaryDirectory() as root:
        make(root, *pictures, files={"captions.csv": table})
        assert captions_in(root) == {path: [f"all about {path} here"] for path in pictures & named}


@seeded
@given(
    st.binary(max_size=60) | st.lists(fragments).map(b"".join) | json_values.map(json.dumps),
)
def test_any_content_gives_clean_captions_or_a_refusal_by_name(content):
    names = ["captions.csv", "captions.json", "captions.jsonl", "a.txt", "a.json", "a.xmp"]
    with TemporaryDirectory() as root:
        make(root, "a.jpg", files=dict.fromkeys(names, content))
        for text in captions(survey([Path(root)]), root).get("a.jpg", []):
            assert text == clean_caption(text) != ""
        for name in names[:3]:
            try:
                assert len(survey([Path(root)], caption_file=Path(root, name)).tables) == 1
            except InputError as error:
                assert name in str(error)


@seeded
@given(st.text(), st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]))
def test_a_clean_caption_survives_cleaning_and_saving(text, encoding):
    caption = clean_caption(text)
    assert clean_caption(caption) == caption
    assert decode_text(caption.encode(encoding), "a.txt") == caption


@pytest.mark.filterwarnings("ignore::UserWarning")
@seeded
@given(st.sampled_from(PICTURES), st.integers(0, 700), st.integers(0, 255), st.booleans())
def test_a_damaged_picture_loads_or_is_refused_by_name(sound, position, byte, cut):
    position %= len(sound)
    data = sound[:position] + (b"" if cut else bytes([byte]) + sound[position + 1 :])
    assert all(text == clean_caption(text) for text in embedded_captions(data))
    try:
        assert load_picture(data, name="a.jpg").mode == "RGB"
    except PictureError as error:
        assert "a.jpg" in str(error)
