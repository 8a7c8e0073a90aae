"""What the search view says where there is nothing to search, nothing to search with, or nothing found."""

from functools import partial

from spcmfh_app.gui.flows import adding, models
from spcmfh_app.gui.flows.encoders import offer_switch
from spcmfh_app.gui.messages import Banner, EmptyState
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import Choice
from spcmfh_app.workflows.query import Query, Term
from spcmfh_app.workflows.sample import EXAMPLE_QUERIES, sample_folder

_EXAMPLE_CHARACTERS = 28
_NAMES_ONLY = "For now, words find only captions and names."


def stops(state: EmptyState, session: Session, query: Query) -> bool:
    """Says why, if the query cannot run."""
    counts = session.counts
    if counts and not counts.pictures + counts.texts:
        if session.task:
            state.say("Reading your pictures", "The first ones will show here in a moment.")
        else:
            choices = [("Add a folder…", partial(adding.choose_folder, session))]
            state.say("Nothing to search yet", "Drop a folder of pictures here.", choices)
    elif query.only_avoids:
        state.say("And what are you looking for?", "So far, the query has only things to steer away from.")
    else:
        return False
    return True


def advise(banner: Banner, session: Session, query: Query, warnings: list[str]) -> None:
    """Above results."""
    is_blank = not (query.terms or query.filters)
    if not session.reads_text and (is_blank or _has_words(query)):
        banner.say("" if session.task else _NAMES_ONLY, _ways_to_a_model(session)[:2])
    elif is_blank and (examples := _examples(session)):
        banner.say(
            "Type words, or drop a picture. For example:",
            [(words, partial(session.search_wanted.emit, [Term(text=words)])) for words in examples],
        )
    else:
        banner.say(" ".join(warnings), warning=True)


def explain_none(state: EmptyState, session: Session, query: Query, warnings: list[str]) -> None:
    if not session.reads_text and _has_words(query):
        text = "To find what pictures show, words need a model."
        state.say("No caption or name has these words", text, _ways_to_a_model(session)[:3], lead=False)
    elif warnings:
        state.say("Nothing found", " ".join(warnings))
    elif query.max_distance is not None:
        state.say("Nothing within these limits", "Allow a greater distance, or remove a filter.")
    else:
        state.say("Nothing found", "Remove a filter, or the quotes around words." if query != Query() else "")


def _has_words(query: Query) -> bool:
    return any(term.text and term.wanted and not term.exact for term in query.terms)


def _ways_to_a_model(session: Session) -> list[Choice]:
    if session.counts and session.counts.captioned:
        return [
            ("Train", partial(session.show, "train")),
            ("Search without captions…", partial(offer_switch, session)),
        ]
    return models.ways_to_text_search(session)


def _examples(session: Session) -> list[str]:
    assert session.collection
    if session.collection.folder == sample_folder().absolute():
        return list(EXAMPLE_QUERIES)
    captions = (caption.rstrip(" .") for caption in session.collection.items.sample_captions(60))
    return [caption for caption in captions if 0 < len(caption) <= _EXAMPLE_CHARACTERS][:3]
