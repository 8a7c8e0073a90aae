"""`spcmfh`: the command line, over the same workflows as the window."""

import atexit
import gc
from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:  # the process is ours, and a search is short: spare it many passes over its imports
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)

    from spcmfh_app.cli.arguments import build_parser
    from spcmfh_app.cli.streams import prepare_streams

    prepare_streams()
    arguments = build_parser().parse_args(argv)

    from spcmfh_app.cli.terminal import run_command

    return run_command(arguments.run, arguments)
