"""The last step of a scan: storing the changes. After a stop or a kill, the next scan finds the rest."""

from spcmfh_app.jobs import Job
from spcmfh_app.library.claims import FILE, SIDECAR, claims_from
from spcmfh_app.library.collection import Collection
from spcmfh_app.sources.metadata import settle_captions
from spcmfh_app.workflows.catch_up import chunks
from spcmfh_app.workflows.mirror.compare import Changes
from spcmfh_app.workflows.mirror.contents import digest_of
from spcmfh_app.workflows.mirror.find import Findings
from spcmfh_app.workflows.mirror.intake import Intake, KnownFeatures, store_content

_STAGE = "Updating items"


def apply(collection: Collection, changes: Changes, found: Findings, job: Job, known: KnownFeatures) -> None:
    """Completes `changes.report`. Where nothing has changed, nothing is written."""
    edits, report = collection.edits, changes.report
    if changes.moves or changes.columns:
        with collection.database.writing():  # as one, since items may swap their paths
            edits.move(changes.moves)
            for item_id, columns in changes.columns.items():
                edits.update(item_id, **columns)
            collection.records.unsettle()
    recaptioned: set[int] = set()
    for ids in chunks(list(changes.claims), _STAGE, job):
        recaptioned.update(edits.merge_captions({key: changes.claims[key] for key in ids}))
    if changes.table_digests != collection.records.table_digests():
        collection.records.set_table_digests(changes.table_digests)
    for ids in chunks(list(changes.reread), _STAGE, job):
        with collection.database.writing():
            for key in ids:
                store_content(collection, key, *changes.reread[key], found)
                report.skipped += changes.reread[key][1].skipped
    arrived = Intake(collection, found, report, job, known).take(changes.arrivals)
    for texts in chunks(list(changes.new_texts), "Adding texts", job):
        with collection.database.writing():
            keys = [edits.insert(False, None, digest_of(text.encode())) for text in texts]
            edits.merge_captions(
                {key: changes.new_texts[text] for key, text in zip(keys, texts, strict=True)}
            )
        report.added += len(texts)
    if collection.records.is_unsettled():
        recaptioned |= _settle(collection, changes, job)
    report.recaptioned = len(recaptioned - arrived)


def _settle(collection: Collection, changes: Changes, job: Job) -> set[int]:
    """What a picture's metadata means depends on its neighbours', so that is judged once all are stored."""
    job.progress("Reading captions")
    rows = list(collection.records.wordings())
    settled = settle_captions({path: wording for _, path, wording in rows})
    stored = claims_from(collection.database, [FILE, SIDECAR])
    differing = {}
    for key, path, _ in rows:
        own, before = settled[path], stored.get(key, {})
        changes.report.skipped += own.skipped
        if (own.embedded, own.sidecar) != (before.get(FILE, []), before.get(SIDECAR, [])):
            differing[key] = {FILE: own.embedded, SIDECAR: own.sidecar}
    recaptioned: set[int] = set()
    for ids in chunks(list(differing), _STAGE, job):
        recaptioned.update(collection.edits.merge_captions({key: differing[key] for key in ids}))
    collection.records.unsettle(False)
    return recaptioned
