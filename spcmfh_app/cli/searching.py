"""The commands that search and list a collection."""

from argparse import Namespace

from spcmfh_app.cli.printing import print_json, print_rows
from spcmfh_app.cli.terminal import tell
from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows.catch_up import catch_up_if_writable
from spcmfh_app.workflows.folders import EmptyFolderError
from spcmfh_app.workflows.language import compose
from spcmfh_app.workflows.query import LITERAL, SIMILAR, Filter, Hit, Query, item_fields


def run_search(arguments: Namespace, job: Job) -> None:
    from spcmfh_app.workflows.search import Searcher

    query = _query(arguments)
    with Collection(arguments.collection) as collection:
        catch_up_if_writable(collection, job)
        try:
            results = Searcher(collection).search(query, arguments.target, job)
        except EmptyFolderError as error:
            if error.folder != arguments.folder:
                raise
            hits, lines = [], [str(error)]  # scripts rely on --folder succeeding with no hits
        else:
            hits = list(results.first(arguments.top, arguments.only, copies=arguments.copies))
            lines = results.warnings
            if not arguments.only and results.count(LITERAL) >= arguments.top and results.count(SIMILAR):
                lines.append(f"{results.count(LITERAL):,} have your words. --only similar lists the others.")
    for line in lines:
        tell(line)
    if arguments.json:
        print_json(hit.fields() for hit in hits)
    else:
        print_rows(map(_row, hits))


def _query(arguments: Namespace) -> Query:
    if not all(text.strip() for text in arguments.text + arguments.not_text):
        raise InputError("The words to search for are empty.")
    query = compose(arguments.text, arguments.image, arguments.not_text, arguments.not_image)
    filters = (*query.filters, *([Filter("folder", arguments.folder)] if arguments.folder else []))
    if not (query.terms or filters):
        raise InputError("Say what to search for, with --text WORDS or --image FILE.")
    return Query(query.terms, filters, arguments.max_distance, arguments.reorder)


def _row(hit: Hit) -> tuple[str | None, ...]:
    """A fourth column only where there is something to say."""
    copies = f"{1 + len(hit.copies):,} copies" if hit.copies and hit.is_picture else ""
    note = ", ".join(filter(None, ("offline" * hit.offline, copies)))
    return "" if hit.distance is None else str(hit.distance), hit.item.path, hit.text, *filter(None, [note])


def run_list(arguments: Namespace, job: Job) -> None:
    with Collection(arguments.collection) as collection:
        if arguments.json:
            print_json(map(item_fields, collection.items))
        else:
            print_rows((item.path, *item.captions) for item in collection.items)
