"""Whatever happens to the files, a rescan leaves what a fresh add would, apart from the user's own work.

Two things are kept on purpose where a fresh add has nothing: the captions of a table that is gone, which
the user drops here, and those of a row that still has the old name of a renamed picture.
"""

import csv
import os
import shutil
import tempfile
from itertools import count
from pathlib import Path

from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from spcmfh_app.encoders.registry import CLASSIC
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows.mirror import removal
from tests.support import add_to, write_table
from tests.workflows.mirror.helpers import rescan, write_picture

STEMS = ["a", "b", "c", "sub/a", "sub/d"]
PICTURES = [f"{stem}.jpg" for stem in STEMS]
NOTES = [f"{stem}.txt" for stem in STEMS] + ["story.txt"]
TABLES = ["captions.csv", "more.csv", "sub/captions.csv"]
SENTENCES = ["A heron in the reeds", "Two boats at dusk", "Snow on the pass", "The old mill wheel"]

sentences = st.sampled_from(SENTENCES)
rows = st.lists(st.tuples(st.sampled_from([*PICTURES, "a.jpg", "d.jpg", ""]), sentences), max_size=5)
kinds = st.sampled_from([PICTURES, PICTURES, NOTES, TABLES])
pairs = kinds.flatmap(lambda names: st.permutations(names).map(lambda order: order[:2]))


def new_collection(folder):
    collection = Collection(folder, create=True)
    collection.models.set_encoders(CLASSIC)
    return collection


class Folders(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.scratch = Path(tempfile.mkdtemp())
        self.root = self.scratch / "in"
        (self.root / "sub").mkdir(parents=True)
        self.collection = new_collection(self.scratch / "c")
        self.numbers = count()
        self.pixels = {}  # by the bytes of a file
        self.copied = set()
        self.tagged, self.removed = {}, {}  # the pixels that the user worked on, by item

    def teardown(self):
        try:
            self.scan_and_compare()
        finally:
            self.collection.close()
            shutil.rmtree(self.scratch)

    def paint(self, name, pixels, description):
        self.pixels[write_picture(self.root / name, pixels, description).read_bytes()] = pixels

    def pixels_at(self, path):
        return self.pixels[Path(path).read_bytes()]

    @initialize(table=rows, folder_captions=st.booleans())
    def begin(self, table, folder_captions):
        for name in PICTURES[::2]:
            self.paint(name, next(self.numbers), None)
        write_table(self.root / TABLES[0], [("a.jpg", SENTENCES[0]), *table])
        self.options = {"folder_captions": folder_captions}
        add_to(self.collection, self.root, **self.options)

    @rule(name=st.sampled_from(PICTURES), description=st.none() | sentences)
    def create_or_repaint(self, name, description):
        self.paint(name, next(self.numbers), description)

    @rule(name=st.sampled_from(PICTURES), description=st.none() | sentences)
    def edit_metadata(self, name, description):
        if (self.root / name).exists():
            self.paint(name, self.pixels_at(self.root / name), description)

    @rule(name=st.sampled_from(NOTES), text=sentences)
    def write_note(self, name, text):
        (self.root / name).write_text(text)

    @rule(name=st.sampled_from(TABLES), table=rows)
    def write_rows(self, name, table):
        write_table(self.root / name, table)

    @rule(pair=pairs, how=st.sampled_from(["rename", "swap", "copy", "delete"]))
    def shuffle(self, pair, how):
        first, second = (self.root / name for name in pair)
        if not first.exists():
            return
        if how == "delete":
            first.unlink()
        elif how == "copy":
            shutil.copy2(first, second)
            self.copied.add(self.pixels.get(first.read_bytes()))
        elif how == "swap" and second.exists():
            aside = first.rename(self.scratch / "aside")
            second.rename(first)
            aside.rename(second)
        else:
            os.replace(first, second)

    @rule(choice=st.integers(0, 9), remove=st.booleans())
    def tag_or_remove(self, choice, remove):
        self.scan_and_compare()
        if pictures := [item for item in self.collection.items if item.is_picture and not item.offline]:
            item = pictures[choice % len(pictures)]
            if remove:
                self.collection.edits.remove([item.id])
            else:
                self.collection.edits.add_tag([item.id], "mine")
            (self.removed if remove else self.tagged)[item.id] = self.pixels_at(item.path)

    @rule()
    def purge(self):
        self.scan_and_compare()
        gone = {item.id for item in self.collection.items if item.offline} | self.removed.keys()
        removal.purge(self.collection, Job())
        self.tagged = {key: pixels for key, pixels in self.tagged.items() if key not in gone}

    @rule()
    def scan_and_compare(self):
        if not hasattr(self, "options"):
            return
        if lost := rescan(self.collection).lost_tables:
            removal.remove(self.collection, lost, Job())
        assert not rescan(self.collection).has_news
        records = {old.id: old for old in self.collection.records.files().values()}
        with new_collection(self.scratch / f"fresh{next(self.numbers)}") as fresh:
            add_to(fresh, self.root, **self.options)
            expected = {item.path or item.captions[0]: item.captions for item in fresh.items}
        for key in self.removed.keys() & records.keys():
            if not records[key].offline:
                del expected[records[key].path]
        actual = {}
        for item in self.collection.items:
            if item.offline:
                continue
            assert ("mine" in item.captions) == (item.id in self.tagged)
            captions = [text for text in item.captions if text != "mine"]
            if item.path and (former := records[item.id].former_path):
                assert not os.path.exists(former)
                own = set(expected[item.path]) - {Path(item.path).parent.name}
                assert own <= set(captions) <= {*expected[item.path], *self.rows_naming(former)}
                captions = expected[item.path]
            actual[item.path or captions[0]] = captions
        assert actual == expected
        self.check_identity(records)

    def rows_naming(self, path):
        for table in self.root.rglob("*.csv"):
            with table.open(newline="") as file:
                yield from (text for name, text in csv.reader(file) if Path(name).name == Path(path).name)

    def check_identity(self, records):
        """The user's work stays with the pixels, unless copies leave it open which file is the item."""
        files = [(self.pixels_at(path), str(path)) for path in self.root.rglob("*.jpg")]
        for work in (self.tagged, self.removed):
            for key in work.keys() & records.keys():
                holders = [path for pixels, path in files if pixels == work[key]]
                if holders and work[key] not in self.copied:
                    assert (records[key].path, records[key].offline) == (holders[0], False)
                if not records[key].offline:
                    work[key] = self.pixels_at(records[key].path)


EXAMPLES = int(os.environ.get("SPCMFH_EXAMPLES", "12"))
TestFolders = seed(11)(Folders).TestCase
TestFolders.settings = settings(
    max_examples=EXAMPLES,
    stateful_step_count=20,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
