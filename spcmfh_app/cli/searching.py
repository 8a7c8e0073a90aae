"""The commands that search and list a collection."""

from argparse import Namespace

from spcmfh_app.cli.printing import print_json, print_rows
from spcmfh_app.cli.terminal import tell
from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows.catch_up import catch_up_if_writable
from spcmfh_app.workflows.query import Query, Term


def run_search(arguments: Namespace, job: Job) -> None:
    from spcmfh_app.workflows.search import Searcher

    if not all(text.strip() for text in arguments.text + arguments.not_text):
        raise InputError("The words to search for are empty.")
    if not arguments.text and not arguments.image:
        raise InputError("Say what to search for, with --text WORDS or --image FILE.")
    terms = (
        *(Term(text=text) for text in arguments.text),
        *(Term(path=path) for path in arguments.image),
        *(Term(text=text, wanted=False) for text in arguments.not_text),
        *(Term(path=path, wanted=False) for path in arguments.not_image),
    )
    with Collection(arguments.collection) as collection:
        catch_up_if_writable(collection, job)
        query = Query(terms, arguments.folder, arguments.max_distance)
        results = Searcher(collection).search(query, arguments.target, job)
        hits = results.page(0, arguments.top)
    for warning in results.warnings:
        tell(warning)
    if arguments.json:
        print_json(
            {
                "path": hit.item.path,
                "text": hit.text,
                "distance": hit.distance,
                "quotes_query": hit.quotes_query,
            }
            for hit in hits
        )
    else:
        print_rows((str(hit.distance), hit.item.path, hit.text) for hit in hits)


def run_list(arguments: Namespace, job: Job) -> None:
    with Collection(arguments.collection) as collection:
        if arguments.json:
            print_json(
                {"path": item.path, "captions": item.captions, "offline": item.offline}
                for item in collection.items
            )
        else:
            print_rows((item.path, *item.captions) for item in collection.items)
