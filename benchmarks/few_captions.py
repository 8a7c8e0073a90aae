"""Recall when only some of 6,000 photos have a caption: python -m benchmarks.few_captions DATA WORK

The first photos by file name get their first caption. The model is then tried on the test photos.
"""

import numpy as np

from benchmarks.flickr import flickr_collection, parser_with_folders
from benchmarks.photos import pairs_by_file_name, recalls
from benchmarks.tag_sets import copy_of, table_by_id, uncaptioned
from spcmfh_app.encoders.registry import EncoderNames
from spcmfh_app.encoders.tagged import TaggedTexts
from spcmfh_app.jobs import Job
from spcmfh_app.workflows.models import trained_model
from spcmfh_app.workflows.train import train
from spcmfh_app.workflows.train_settings import TrainSettings


def main() -> None:
    parser = parser_with_folders(__doc__)
    parser.add_argument("--counts", nargs="+", type=int, default=(1, 3, 6, 12, 25, 50, 100, 300, 1000, 3000))
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    folder = uncaptioned(arguments.work / "bare", arguments.data / "train" / "images")
    with flickr_collection(arguments, "test") as unseen:
        test = pairs_by_file_name(unseen)
        texts = unseen.items.caption_texts(caption_ids := unseen.items.pairs()[1])
    by_row = dict(zip(test.links[:, 1].tolist(), (texts[key] for key in caption_ids.tolist()), strict=True))
    print("| Captioned | R@10 | R@1 |\n|--:|--:|--:|")
    for count in arguments.counts:
        with copy_of(folder) as collection:
            captions = table_by_id(collection, arguments.data / "train" / "captions.csv")
            with collection.database.writing():
                for key in list(captions)[:count]:
                    collection.edits.edit_captions(key, captions[key][:1])
            train(collection, TrainSettings(seed=arguments.seed, encoders=EncoderNames()), Job())
            model = trained_model(collection)
        rows = test.rows[1]
        if isinstance(model.text_encoder, TaggedTexts):
            rows = model.text_encoder.extend([by_row[row] for row in np.arange(len(rows))], rows)
        print(
            f"| {count:,} | {recalls(model.encode(test.rows[0], 0), model.encode(rows, 1), test)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
