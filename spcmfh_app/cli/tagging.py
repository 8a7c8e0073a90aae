"""The command that tags pictures."""

from argparse import Namespace

from spcmfh_app.cli.terminal import tell
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows.tagging import tag_files


def run_tag(arguments: Namespace, job: Job) -> None:
    with Collection(arguments.collection) as collection:
        change = tag_files(
            collection,
            arguments.words,
            arguments.pictures,
            job,
            remove=arguments.remove,
            replace_model=arguments.replace_model,
        )
    tell(change.sentence())
