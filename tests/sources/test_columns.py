"""Which columns name and describe the pictures, in layouts that people really have."""

import json

import pytest

from spcmfh_app.sources.survey import survey
from tests.sources.helpers import captions, captions_in, make

NAMES = ["quay", "crane", "buoy"]
SAID = ["Crates stacked on the quay", "A yellow crane at dusk", "A rusty buoy on the shingle"]
EXPECTED = {f"img/{name}.jpg": [said] for name, said in zip(NAMES, SAID, strict=True)}


def table(header, pattern):
    rows = (
        pattern.format(n=n, name=name, said=said, words=said.lower().split())
        for n, (name, said) in enumerate(zip(NAMES, SAID, strict=True), 1)
    )
    return "\r\n".join([header, *rows, ""])


def records(build):
    return [build(f"img/{name}.jpg", said) for name, said in zip(NAMES, SAID, strict=True)]


@pytest.fixture
def root(tmp_path):
    make(tmp_path, *EXPECTED)
    return tmp_path


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("id,object_number,title,image_url", "{n},{name},{said},https://example.org/{n}.jpg"),
        ("kuva,kuvaus,lisenssi", "{name}.jpg,{said},Vapaa käyttää ja jakaa eteenpäin"),
        ("file,description,text", "{name}.jpg,{said},Courtesy of the harbour archive"),
        ("file,prompt,negative prompt,model", "{name}.jpg,{said} --ar 3:2 --v 6,ugly {name},dream-v{n}"),
        ("file,prompt,response", "{name}.jpg,Was zeigt Bild {name} genau,{said}"),
        ("file,query,result", "{name}.jpg,Describe this {name} in as much detail as you can,{said}"),
        ("file,caption,words", '{name}.jpg,{said},"{words}"'),
        ("file,caption_words,caption", '{name}.jpg,"{words}",{said}'),
        ("file,caption,clean_caption", "{name}.jpg,{said},startseq {said} endseq"),
        (
            "file,caption,caption_source,notes",
            "{name}.jpg,{said},typist {name},box {name} is to be rescanned soon by us",
        ),
        ("file,label", "{name}.jpg,{said}"),
        ("file,title,photo story", "{name}.jpg,{name}.jpg,{said}"),
        ("SourceFile,ImageDescription,Title,Scene", "{name}.jpg,SONY DSC,{said},Shot directly of the {name}"),
        ("file,caption,exif", "{name}.jpg,{said},iso=100 shutter={n} aperture=4 white_balance=auto"),
    ],
)
def test_only_what_describes_is_a_caption(root, header, pattern):
    make(root, files={"list.csv": table(header, pattern).encode("utf-8-sig")})
    found = survey([root])
    assert (captions(found, root), found.tables[0].doubt) == (EXPECTED, None)


def test_sentences_are_read_beside_a_title_and_the_choice_is_told(root):
    make(root, files={"list.csv": table("Datei;Titel;Was zu sehen ist", "{name}.jpg;{name};{said}")})
    found = survey([root])
    assert captions(found, root)["img/quay.jpg"] == ["quay", SAID[0]]
    assert "“Datei” names the pictures, and captions come from “Titel”, “Was zu sehen ist”" in found.notes[0]


def test_sentences_without_spaces_count_as_sentences(root):
    rows = "quay.jpg,港,码头上堆着很多木箱\ncrane.jpg,吊车,黄昏时的一台黄色吊车\n"
    make(root, files={"list.csv": ("文件名,类别名,内容\n" + rows).encode("gbk")})
    assert captions_in(root)["img/crane.jpg"] == ["黄昏时的一台黄色吊车"]


def test_of_two_picture_columns_the_larger_files_win_and_equals_are_a_toss_up(root):
    make(root, files={f"other/{name}2.jpg": "x" * 10 for name in NAMES} | dict.fromkeys(EXPECTED, "x" * 100))
    make(root, files={"list.csv": table("klein,groß,caption", "other/{name}2.jpg,img/{name}.jpg,{said}")})
    assert captions_in(root) == EXPECTED
    make(root, files=dict.fromkeys(EXPECTED, "x" * 12))
    assert "“klein” or “groß”" in survey([root]).tables[0].doubt


def turns(path, said):
    asked = [{"type": "image", "image": path}, {"type": "text", "text": "Was ist das"}]
    answered = [{"type": "text", "text": said}]
    return {"messages": [{"role": "user", "content": asked}, {"role": "assistant", "content": answered}]}


def chat(path, said):
    talk = [("system", "Be brief"), ("human", "<image>\nLook"), ("gpt", said)]
    return {"images": [path], "conversations": [{"from": who, "value": text} for who, text in talk]}


@pytest.mark.parametrize(
    "document",
    [
        records(turns),
        records(chat),
        records(lambda path, said: {"image": path, "texts": [{"user": "Look here", "assistant": said}]}),
        records(
            lambda path, said: {
                "attachments": [{"data": [{"media": {"uri": path}}]}],
                "data": [{"post": said}],
            }
        ),
        {
            "feed": {
                "items": records(lambda path, said: {"content": f"<p>{said}</p>", "media": [{"url": path}]})
            }
        },
        {"by id": dict(enumerate(records(lambda path, said: {"file": path, "alt": said})))},
        dict(zip("abc", records(lambda path, said: [{"photo": path, "text": said}]), strict=True)),
        {"messages": records(lambda path, said: {"photo": path, "text": [said[:4], {"text": said[4:]}]})},
    ],
    ids=["messages", "chat", "pairs", "posts", "feed", "map", "splits", "styled"],
)
def test_a_record_that_names_a_file_is_read_at_any_depth(root, document):
    make(root, files={"export/deep/data.json": json.dumps(document)})
    assert captions_in(root) == EXPECTED


def test_posts_without_a_picture_are_no_items(root):
    posts = [{"media": [{"uri": "img/quay.jpg"}], "title": "A quay"}, {"media": [], "title": "Good morning"}]
    make(root, files={"posts.json": json.dumps(posts)})
    assert (captions_in(root), survey([root]).tables[0].texts) == ({"img/quay.jpg": ["A quay"]}, [])


@pytest.mark.parametrize(
    "cell",
    [
        "quay.jpg|crane.jpg",
        "img/quay.jpg, img/crane.jpg",
        "quay.jpg crane.jpg",
        "quay.jpg\ncrane.jpg",
        "['quay.jpg', 'crane.jpg']",
        "quay; crane",
    ],
)
def test_a_cell_may_name_several_pictures(root, cell):
    make(root, "img/a, b.jpg", files={"list.csv": f'files,caption\n"{cell}",A port\n"a, b.jpg",A boat\n'})
    assert captions_in(root) == {
        "img/quay.jpg": ["A port"],
        "img/crane.jpg": ["A port"],
        "img/a, b.jpg": ["A boat"],
    }


def test_a_number_finds_the_one_picture_that_has_it(tmp_path):
    rows = "7,A ram\n12.0,A ewe\n3,Either\n5,Gone\n005,A lamb\n"
    make(
        tmp_path,
        "007.jpg",
        "012.jpg",
        "03.jpg",
        "003.jpg",
        "005.jpg",
        files={"stock.csv": "id,text\n" + rows},
    )
    assert captions_in(tmp_path) == {"007.jpg": ["A ram"], "012.jpg": ["A ewe"], "005.jpg": ["A lamb"]}


@pytest.mark.parametrize("pattern", ["img/{name}.jpg", "..\\img\\{name}.jpg", "{name}.jpg"])
def test_a_table_in_a_sibling_folder_finds_its_pictures(root, pattern):
    make(root, files={"paperwork/box.csv": table("file,caption", pattern + ",{said}")})
    assert captions_in(root) == EXPECTED
