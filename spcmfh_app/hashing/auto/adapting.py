"""Training where the views share a space already: a small turn of each, kept only if it finds more.

The solver gives the direction in which the pairs disagree with the alignment, and the refinement goes on
from there. Each step draws back towards the alignment, and only a share of the turn may be kept.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from spcmfh_app.hashing.alignment import Alignment
from spcmfh_app.hashing.auto import held_back
from spcmfh_app.hashing.auto.batches import batches, per_epoch
from spcmfh_app.hashing.auto.contrast import contrastive_loss
from spcmfh_app.hashing.auto.fitting import ROUNDS, Fitting
from spcmfh_app.hashing.auto.held_back import Quality
from spcmfh_app.hashing.auto.pairs import Pairs
from spcmfh_app.hashing.auto.recipe import first_guess
from spcmfh_app.hashing.functions import HashFunction, unit_rows
from spcmfh_app.hashing.updates import REFINING, TrainingStep
from spcmfh_app.jobs import Job

FEWEST_ITEMS = 30
_MOST_ITEMS = 8000
_SOLVER_BITS = 128
_SOLVER_SHARE = 0.4
_TEMPERATURE = 0.05
_LINEAR = 0.1  # a sharpness at which tanh bends nothing: these codes are rounded with feedback
_RATE = 0.1
_MOMENTUM = 0.8
_PULL_BACK = 20.0  # per item
_SHARES = (0.25, 0.5, 1.0)  # of the learnt turn
_MOST_STRANGERS = 800


@dataclass(frozen=True, eq=False)
class Adapted:
    functions: list[HashFunction] | None  # None where training did not win
    share: float
    before: Quality
    after: Quality


def adapt(
    pairs: Pairs, everything: Sequence[np.ndarray], n_bits: int, rng: np.random.Generator, job: Job
) -> Adapted:
    """`everything` is what the untrained alignment is fitted to: a sample of pictures, and everyday texts."""
    everything = [unit_rows(rng.permutation(rows).astype(np.float32)) for rows in everything]
    alignment = Alignment.of(everything, n_bits, rng, job)
    pairs = pairs.take(rng.permutation(pairs.n_items)[:_MOST_ITEMS])
    seed = int(rng.integers(2**32))
    captioned = {row.tobytes() for row in unit_rows(pairs.rows[0].astype(np.float32))}
    strangers = everything[0][[row.tobytes() not in captioned for row in everything[0]]][:_MOST_STRANGERS]
    subjects = held_back.subjects(pairs)
    samples = held_back.folds(pairs, 1 if pairs.n_items >= 1500 else 3, rng, FEWEST_ITEMS)
    trials = [
        _Trial(alignment, everything, unseen, strangers, f"Trial {number}", job).learn(kept, seed)
        for number, (kept, unseen) in enumerate([*subjects, *samples], 1)
    ]
    choosing, reporting = trials[: len(subjects)], trials[len(subjects) :]
    # Subjects that a trial never saw choose how far to go, so that words without captions keep working.
    share = min(_SHARES, key=lambda share: sum(each.measure(share).log_rank for each in choosing))
    before, after = (held_back.pooled([each.measure(own) for each in reporting]) for own in (0, share))
    job.publish(TrainingStep("Rounding", ROUNDS + 1, held_back_recall=after.text_to_image))
    luck = held_back.luck([unseen for _, unseen in samples])
    if after.log_rank > before.log_rank - luck or after.text_to_image < before.text_to_image:
        return Adapted(None, share, before, after)
    changes = _learn(alignment, pairs, seed, "Learning from all pairs", job)
    return Adapted(alignment.hash_functions(everything, _turns(changes, share)), share, before, after)


def _turns(changes: Sequence[np.ndarray], share: float) -> list[np.ndarray]:
    return [np.eye(len(change), dtype=np.float32) + np.float32(share) * change for change in changes]


@dataclass(eq=False)
class _Trial:
    alignment: Alignment
    everything: Sequence[np.ndarray]
    unseen: Pairs
    strangers: np.ndarray  # uncaptioned pictures, which make a small trial as hard as a search
    stage: str
    job: Job

    def learn(self, kept: Pairs, seed: int) -> "_Trial":
        self._rows = [np.vstack([self.unseen.rows[0], self.strangers]), self.unseen.rows[1]]
        placed = [self.alignment.coordinates(unit_rows(rows), view) for view, rows in enumerate(self._rows)]

        def recall(changes: Sequence[np.ndarray]) -> float:
            turned = (
                rows @ turn @ self.alignment.frame
                for rows, turn in zip(placed, _turns(changes, 1), strict=True)
            )
            return held_back.measure(self.unseen, *turned).text_to_image

        self._changes = _learn(self.alignment, kept, seed, self.stage, self.job, recall)
        return self

    def measure(self, share: float) -> Quality:
        self.job.progress("Measuring")
        functions = self.alignment.hash_functions(
            [rows[:1000] for rows in self.everything], _turns(self._changes, share)
        )
        codes = (function.project(rows) for function, rows in zip(functions, self._rows, strict=True))
        return held_back.measure(self.unseen, *codes)


def _learn(
    alignment: Alignment,
    pairs: Pairs,
    seed: int,
    stage: str,
    job: Job,
    recall: Callable[[Sequence[np.ndarray]], float] | None = None,
) -> list[np.ndarray]:
    """Per view, what is added to the identity."""
    job.progress(stage, 0, ROUNDS)
    placed = [unit_rows(alignment.coordinates(unit_rows(rows), view)) for view, rows in enumerate(pairs.rows)]
    changes = _solver_start(replace(pairs, rows=placed), seed, job.quiet(job.publish))
    velocities = [np.zeros_like(change) for change in changes]
    steps = ROUNDS * int(np.clip(per_epoch(pairs.n_items) // 2, 2, 6))
    pull, losses = min(_PULL_BACK / pairs.n_items, 1), []
    stream = batches(pairs, placed, 0, 0, np.random.default_rng(seed))
    for step, batch in enumerate(islice(stream, steps), 1):
        job.check()
        turned = [rows + rows @ change for rows, change in zip(batch.rows, changes, strict=True)]
        loss, slopes = contrastive_loss(turned, batch.partners, _LINEAR, _TEMPERATURE)
        for rows, slope, change, velocity in zip(batch.rows, slopes, changes, velocities, strict=True):
            velocity *= _MOMENTUM
            velocity -= _RATE * (rows.T @ slope + pull * change)
            change += velocity
        losses.append(loss)
        number, rest = divmod(step * ROUNDS, steps)
        if not rest:
            held = recall(changes) if recall and number % 2 == 0 else None
            job.publish(TrainingStep(REFINING, number, float(np.mean(losses)), held_back_recall=held))
            job.progress(stage, number, ROUNDS)
            losses = []
    return changes


def _solver_start(pairs: Pairs, seed: int, job: Job) -> list[np.ndarray]:
    """Mixes the scores of SPCMFH, trained on these pairs alone, into the alignment's."""
    fitting = Fitting(pairs, _SOLVER_BITS, seed, job)
    networks = fitting.start(replace(first_guess(pairs, _SOLVER_BITS), steps=0), job)
    left, right = (space.axes @ own.weights for space, own in zip(fitting.spaces, networks, strict=True))
    pictures, texts = (rows[:1000] for rows in pairs.rows)
    scale = (pictures @ texts.T).std() / ((pictures @ left @ (texts @ right).T).std() + 1e-12)
    trust = pairs.n_items / (pairs.n_items + 1000)
    scores = (_SOLVER_SHARE * trust * scale / 2 * left @ right.T).astype(np.float32)
    return [scores, scores.T.copy()]
