import struct
import tracemalloc
import zipfile
import zlib

import pytest
from PIL import Image

from spcmfh_app.errors import InputError
from spcmfh_app.sources import limits
from spcmfh_app.sources.metadata import read_text_item
from spcmfh_app.sources.pictures import PictureError, load_picture, read_picture_file
from spcmfh_app.sources.survey import survey
from spcmfh_app.sources.tables import workbook
from tests.sources.helpers import captions, make, read_sidecars, saved


def read_table(path):
    return survey([], caption_file=path)


def png_claiming(width, height):
    data = saved(Image.new("L", (8, 8)), "PNG")
    header = b"IHDR" + struct.pack(">II", width, height) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


def jpeg_claiming(width, height, *, progressive):
    data = saved(Image.new("L", (8, 8)), "JPEG", progressive=progressive)
    size = data.index(b"\xff\xc2" if progressive else b"\xff\xc0") + 5
    return data[:size] + struct.pack(">HH", height, width) + data[size + 4 :]


@pytest.mark.filterwarnings("ignore::PIL.Image.DecompressionBombWarning")
@pytest.mark.parametrize(
    ("data", "limit"),
    [
        (png_claiming(20_000, 20_000), "250 megapixels"),
        (png_claiming(100_000, 100_000), "250 megapixels"),
        (png_claiming(300_000, 1), "200,000 pixels"),
        (jpeg_claiming(60_000, 60_000, progressive=False), "1,000 megapixels"),
        (jpeg_claiming(20_000, 20_000, progressive=True), "250 megapixels"),
    ],
    ids=["png", "huge png", "long png", "jpeg", "progressive"],
)
def test_too_many_pixels_are_refused_by_the_header(data, limit):
    with pytest.raises(PictureError, match=f"limit of {limit}"):
        load_picture(data)


@pytest.mark.parametrize(
    ("name", "limit", "read"),
    [
        ("a.jpg", limits.MAX_PICTURE_BYTES, read_picture_file),
        ("a.txt", limits.MAX_TEXT_BYTES, read_text_item),
        ("a.csv", limits.MAX_TABLE_BYTES, read_table),
        ("a.json", limits.MAX_JSON_BYTES, read_table),
    ],
)
def test_too_large_a_file_is_refused_unread(tmp_path, name, limit, read):
    with open(tmp_path / name, "wb") as file:
        file.truncate(limit + 1)
    with pytest.raises(InputError, match=f"{name}: it is larger than the limit"):
        read(tmp_path / name)
    (tmp_path / name).unlink()


@pytest.mark.parametrize(
    ("name", "head", "piece", "count", "unit"),
    [
        ("a.csv", "image,caption\n", "a,b\n", limits.MAX_TABLE_ROWS, "rows"),
        ("a.jsonl", "{}\n", "{}\n", limits.MAX_TABLE_ROWS, "rows"),
        ("a.json", "[", "[],", limits.MAX_JSON_VALUES // 2 + 1, "values"),
    ],
    ids=["csv", "jsonl", "json"],
)
def test_too_long_a_table_is_refused_before_it_is_parsed(tmp_path, name, head, piece, count, unit):
    make(tmp_path, files={name: head + piece * count})
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=rf"limit of [\d,]+ {unit}"):
            read_table(tmp_path / name)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4 * len(piece) * count
    (tmp_path / name).unlink()


def test_one_huge_cell_costs_little_more_than_its_own_size(tmp_path):
    make(
        tmp_path, "b.jpg", files={"a.csv": "image,caption\na.jpg," + "word " * 4_000_000 + "\nb.jpg,A dog\n"}
    )
    tracemalloc.start()
    try:
        found = survey([tmp_path])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4 * 20_000_000
    assert captions(found, tmp_path) == {"b.jpg": ["A dog"]}


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xmp", "<a>" * (2 * limits.MAX_XMP_ELEMENTS + 1), "100,000 elements"),
        ("a.json", "[" * 50_000, "nested too deeply"),
    ],
    ids=["xmp", "json"],
)
def test_too_intricate_a_sidecar_is_refused(tmp_path, name, content, cause):
    make(tmp_path, "a.jpg", files={name: content})
    assert cause in read_sidecars(survey([tmp_path]).pictures[0])[1][0].reason


def test_too_wide_a_table_is_refused(tmp_path):
    make(tmp_path, files={"a.csv": "image,caption" + ",more" * limits.MAX_TABLE_COLUMNS + "\na.jpg,A dog\n"})
    with pytest.raises(InputError, match="limit of 1,000 columns"):
        read_table(tmp_path / "a.csv")


def test_a_workbook_is_measured_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_TABLE_BYTES", limits.MEGABYTE)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2 * limits.MEGABYTE))
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_table(tmp_path / "a.xlsx")


def test_too_long_a_caption_is_listed_and_the_rest_are_kept(tmp_path):
    long = "word " * (limits.MAX_CAPTION_CHARS // 4)
    table = f"image,caption\na.jpg,{long}\nb.jpg,A dog\n"
    make(tmp_path, "a.jpg", "b.jpg", files={"captions.csv": table, "a.txt": long})
    found = survey([tmp_path])
    assert captions(found, tmp_path) == {"b.jpg": ["A dog"]}
    assert "100,000 characters" in found.tables[0].unmatched[0].reason
    assert "100,000 characters" in read_sidecars(found.pictures[0])[1][0].reason
