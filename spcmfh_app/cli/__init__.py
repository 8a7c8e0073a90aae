"""`spcmfh`: the command line, over the same workflows as the window."""

from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    from spcmfh_app.cli.arguments import build_parser
    from spcmfh_app.cli.streams import prepare_streams

    prepare_streams()
    arguments = build_parser().parse_args(argv)

    from spcmfh_app.cli.terminal import run_command

    return run_command(arguments.run, arguments)
