"""The models that go by a short name. No revision is pinned, so each is tried on known pictures instead."""

import numpy as np

from spcmfh_app.encoders.two_tower import memory
from spcmfh_app.encoders.two_tower.model import TwoTower, introduce
from spcmfh_app.encoders.two_tower.opening import open_repository
from spcmfh_app.errors import DownloadError, InputError
from spcmfh_app.jobs import Job
from spcmfh_app.locations import bundled
from spcmfh_app.sources.pictures import load_picture

PLAIN_PICTURES = (
    "dog", "cat", "horse", "elephant", "butterfly", "penguin", "cactus", "sunflower",
    "banana", "pizza", "strawberry", "hamburger", "bicycle", "airplane", "bus", "sailboat",
    "house", "snowman", "guitar", "camera", "key", "scissors", "soccer-ball", "umbrella",
)  # fmt: skip
_LEAST_MATCHES = 7  # chance gives one, and seven less than once in ten thousand times


def open_named(repository: str, job: Job) -> TwoTower:
    """Uses no network once the model is here. A failure is raised, and remembered until a try succeeds."""
    try:
        if record := memory.remembered(repository):
            model = introduce(record)
            model.locate(job)
            return model
        model = open_repository(repository, "main", job, with_token=False)
        if (matches := count_matches(model, job)) < _LEAST_MATCHES:
            raise InputError(
                f"{repository} matched only {matches} of {len(PLAIN_PICTURES)} plain pictures to their names."
            )
    except (DownloadError, InputError) as error:
        memory.remember_failure(repository, str(error))
        raise
    memory.remember(repository, model.record)
    return model


def count_matches(model: TwoTower, job: Job) -> int:
    """How many of the sample's plain pictures lie nearer to their own name than to any other."""
    rows = []
    for done, name in enumerate(PLAIN_PICTURES):
        job.progress("Checking the two-tower model", done, len(PLAIN_PICTURES))
        path = next(bundled("sample_data").glob(f"images/*/{name}.webp"))
        rows.append(model.pictures.encode(load_picture(path, model.pictures.min_side)))
    texts = model.texts.encode([f"a picture of a {name.replace('-', ' ')}" for name in PLAIN_PICTURES], job)
    pictures, names = (np.array(each, np.float32) for each in (rows, texts))
    scores = (pictures - pictures.mean(axis=0)) @ (names - names.mean(axis=0)).T
    return int((scores.argmax(axis=1) == np.arange(len(scores))).sum())
