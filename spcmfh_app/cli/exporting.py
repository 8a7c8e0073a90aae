"""The command that writes a model or codes to a file."""

from argparse import Namespace

from spcmfh_app.cli.terminal import tell
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows import export


def run_export(arguments: Namespace, job: Job) -> None:
    with Collection(arguments.collection) as collection:
        for path in export.export(collection, arguments.file, arguments.target, job):
            tell(f"Wrote {path}")
