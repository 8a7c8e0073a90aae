"""Flickr8k as two collections, kept between runs so that the photos are read only once."""

import argparse
from pathlib import Path

from spcmfh_app.encoders.registry import EncoderNames
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows.mirror import AddOptions, add, plan_add


def parser_with_folders(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="holds train/ and test/, each with images/ and captions.csv")
    parser.add_argument("work", type=Path, help="a scratch folder, kept between runs")
    return parser


def flickr_collection(arguments: argparse.Namespace, part: str) -> Collection:
    collection = Collection(arguments.work / part, create=True)
    if not collection.models.has_encoders():
        collection.models.set_encoders(EncoderNames())
    add(collection, plan_add(collection, [str(arguments.data / part)], AddOptions(), Job()), Job())
    return collection
