"""A folder that is dropped while no collection is open. If there is nothing to decide, nothing is asked."""

import os
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from spcmfh_app.errors import SPCMFHError
from spcmfh_app.gui.flows import adding
from spcmfh_app.gui.session import Session
from spcmfh_app.jobs import Job
from spcmfh_app.library.places import caution
from spcmfh_app.locations import collections_folder
from spcmfh_app.workflows import encoders, mirror

_Answer = tuple[mirror.AddPlan, str | None]


def take(session: Session, sources: Sequence[str]) -> None:
    """Without captions to preview, the folder goes straight to the default two-tower model, and to Search."""
    if session.collection or not (encoders.default_choice() and all(map(os.path.isdir, sources))):
        adding.offer(session, sources)
        return

    def look(job: Job) -> _Answer:
        plan = mirror.plan_add(None, sources, mirror.AddOptions(), job)
        is_plain = plan.found.pictures and not plan.found.tables
        return plan, encoders.due_default(None, plan.found, True, job) if is_plain else None

    def go_on(answer: _Answer) -> None:
        plan, choice = answer
        if choice and not session.collection and (folder := _create(session, sources[0])):
            adding.start_adding(session, plan, choice)
            session.search_wanted.emit([])
            session.tell(f"The collection is kept in {folder}.")
        else:
            adding.offer(session, sources)

    session.start_plain("Looking", look).succeeded.connect(go_on)


def proposed_folder(session: Session, name: str) -> Path:
    """A free place for a new collection: where the last one was put, if that is safe."""
    last = str(session.settings.value("location", ""))
    location = Path(last) if last and not caution(last) else collections_folder()
    folders = (location / (name if n == 1 else f"{name} {n}") for n in count(1))
    return next(folder for folder in folders if not os.path.exists(folder))


def _create(session: Session, source: str) -> Path | None:
    folder = proposed_folder(session, os.path.basename(source) or "My pictures")
    try:
        session.open(folder, create=True)
    except SPCMFHError:  # the dialog lets the user choose another place
        return None
    return folder
