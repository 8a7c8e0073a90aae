"""A collection of any size, made by repeating the items of a trained one."""

import shutil
from pathlib import Path

import numpy as np

from spcmfh_app.library.collection import Collection

_FLIPPED_BITS = 3  # of each 32, about, so that the copies of an item do not tie


def enlarge(source: Collection, folder: Path, count: int, *, with_features: bool) -> None:
    """Each copy has a thumbnail, a caption, codes, a camera and a date of 2015 to 2024.

    Only recoding needs features.
    """
    source.database.run("PRAGMA wal_checkpoint(TRUNCATE)")
    with Collection(shutil.copytree(source.folder, folder)) as collection:
        database, rng = collection.database, np.random.default_rng(0)
        model, size = collection.models.in_use().id, database.value("SELECT max(id) FROM items")
        last_caption = database.value("SELECT max(id) FROM captions")
        pictures = collection.pictures.code_table(model, collection.models.in_use().summary["bits"]).codes
        for shift in range(size, count, size):
            own = f"<= {min(size, count - shift)}"
            captions = f"captions WHERE position = {shift // size % 5} AND item_id {own}"
            new_id = f"{last_caption + shift} + captions.item_id"
            statements = [
                f"items (id, is_picture, path, digest) SELECT id + {shift}, 1, "
                f"'/copy{shift}' || path, randomblob(16) FROM items WHERE id {own}",
                f"thumbnails SELECT item_id + {shift}, jpeg FROM thumbnails WHERE item_id {own}",
                f"captions SELECT {new_id}, item_id + {shift}, 0, text, 'user' FROM {captions}",
                f"name_words (rowid, words) SELECT rowid + {shift}, words FROM name_words WHERE rowid {own}",
                f"caption_words (rowid, words) SELECT {new_id}, "
                f"(SELECT words FROM caption_words WHERE rowid = captions.id) FROM {captions}",
                f"caption_codes SELECT model_id, {new_id}, captions.item_id + {shift}, random() >> 8, code "
                f"FROM caption_codes, {captions.replace('item_id', 'captions.item_id')} "
                f"AND caption_id = id AND model_id = {model}",
            ]
            if with_features:
                statements += [
                    f"picture_features SELECT item_id + {shift}, encoder, vector FROM picture_features "
                    f"WHERE item_id {own}",
                    f"caption_features SELECT {new_id}, encoder, vector FROM caption_features, {captions} "
                    "AND caption_id = id",
                ]
            with database.writing():
                for statement in statements:
                    database.run(f"INSERT INTO {statement}")
                codes = pictures[: count - shift]
                flips = np.packbits(
                    rng.integers(32, size=(len(codes), 8 * codes.shape[1])) < _FLIPPED_BITS, axis=1
                )
                collection.pictures.put_codes(model, range(shift + 1, shift + len(codes) + 1), codes ^ flips)
        database.run(
            "UPDATE items SET camera = 'Camera ' || (id % 7), pixels = digest, taken = "
            "strftime('%Y-%m-%dT%H:%M:%S', '2015-01-01', (id * 104729 % 315360000) || ' seconds')"
        )
