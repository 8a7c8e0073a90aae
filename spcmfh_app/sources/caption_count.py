"""How many of the found pictures have captions, before they are read."""

import random
from contextlib import suppress

from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.sources.found import Survey
from spcmfh_app.sources.metadata import read_metadata, settle_captions
from spcmfh_app.sources.reading import read_bytes

_SAMPLED_PICTURES = 1000
_HEAD_BYTES = 2**17  # where cameras and editors put a description


def has_captioned(found: Survey, wanted: int, job: Job) -> bool:
    """Whether at least `wanted` do. Those in and beside very many files are estimated from a random part."""
    tables = [table for table in found.tables if not table.doubt]
    in_tables = {path for table in tables for path, texts in table.captions.items() if texts}
    others = [picture for picture in found.pictures if picture.path not in in_tables]
    lacking = wanted - len(in_tables)
    if lacking <= 0 or len(others) < lacking:
        return lacking <= 0
    part = random.Random(0).sample(others, min(len(others), _SAMPLED_PICTURES))
    wordings = {}
    for done, picture in enumerate(part):
        job.progress("Counting captions", done, len(part))
        with suppress(InputError):
            head = read_bytes(picture.path, _HEAD_BYTES, head_only=True)
            wordings[picture.path] = read_metadata(picture, head).wording
    captioned = sum(bool(said.sidecar or said.embedded) for said in settle_captions(wordings).values())
    return captioned * len(others) >= lacking * len(part)
