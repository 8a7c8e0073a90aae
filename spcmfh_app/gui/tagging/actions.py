"""The entries of menus and notices that tag, undo and teach."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from spcmfh_app.gui import dialogs
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tagging.chooser import TagChooser
from spcmfh_app.gui.tagging.teacher import teacher_of
from spcmfh_app.gui.widgets import Choice, action, counted
from spcmfh_app.library import tags
from spcmfh_app.workflows import tagging
from spcmfh_app.workflows.tagging import Change


def tag_actions(session: Session, owner: QWidget, selected_ids: Callable[[], Sequence[int]]) -> list[QAction]:
    return [
        action(owner, "Tag…", lambda: _on_pictures(session, selected_ids(), _tag), "tag", "T"),
        action(
            owner, "Take a tag away…", lambda: _on_pictures(session, selected_ids(), _untag), keys="Shift+T"
        ),
    ]


def _on_pictures(session: Session, ids: Sequence[int], then: Callable[[Session, list[int]], None]) -> None:
    if session.collection and (pictures := tags.pictures_among(session.collection.database, ids)):
        then(session, pictures)
    else:
        session.tell("Tags are for pictures: select one or more.")


def _tag(session: Session, ids: list[int]) -> None:
    teacher = teacher_of(session)

    def tell(change: Change) -> None:
        teacher.last_tag = change.tag
        more = ("More like these", lambda: more_like(session, change.tag))
        _tell(session, change, more)

    TagChooser(
        session,
        f"Tag {counted(len(ids), 'picture')}",
        "Tag",
        tagging.known_tags,
        lambda words: teacher.change(lambda collection: tagging.add_tag(collection, ids, words), tell),
        pictures=ids,
        start=teacher.last_tag,
        new=True,
    ).open()


def _untag(session: Session, ids: list[int]) -> None:
    def take_away(tag: str) -> None:
        teacher_of(session).change(
            lambda collection: tagging.remove_tag(collection, ids, tag),
            lambda change: _tell(session, change),
        )

    TagChooser(
        session,
        f"Take a tag away from {counted(len(ids), 'picture')}",
        "Take away",
        lambda collection: tags.on_pictures(collection.database, ids),
        take_away,
        pictures=ids,
    ).open()


def _tell(session: Session, change: Change, *choices: Choice) -> None:
    if change.ids:
        teacher_of(session).teach_soon()
        session.tell(change.sentence(), [*choices, ("Undo", partial(undo, session))])
    else:
        session.tell(change.sentence(), choices)


def undo(session: Session) -> None:
    def tell(change: Change) -> None:
        teacher_of(session).teach_soon()
        session.tell(f"Undone. {change.sentence()}")

    teacher_of(session).undo(tell)


def more_like(session: Session, tag: str) -> None:
    from spcmfh_app.gui.tagging.more_like import MoreLike

    session.tell("")
    MoreLike(session, tag).open()


def choose_more_like(session: Session) -> None:
    TagChooser(
        session,
        "Find more pictures for a tag",
        "Show pictures",
        tagging.known_tags,
        partial(more_like, session),
    ).open()


def caption_next(session: Session) -> None:
    from spcmfh_app.gui.tagging.captioning import Captioning

    Captioning(session).open()


def offer_learning(session: Session) -> None:
    """For someone who kept a model, and has thought again."""
    dialogs.ask(
        session.window,
        "May a model that learns your tags take over?",
        [("Learn my tags", teacher_of(session).consent)],
        "The one that you chose stays under Models.",
        "tag",
    )
