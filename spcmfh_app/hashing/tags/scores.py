"""How much each picture looks like the examples of each tag."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from spcmfh_app.hashing.blockwise import row_dots
from spcmfh_app.hashing.crowd import Crowd
from spcmfh_app.jobs import Job

# Ways to look at the pictures. Which is best depends on the tag, so the examples vote.
# The last ridge whitens nothing: a tag that many pictures share is among their main directions.
_WHITENING_RIDGES = (0.001, 0.004, 0.016, 1.0)
_LEAST_RIDGE_IN_PICTURES = 2  # a direction that so few pictures make is an accident
_NEIGHBOUR_PULLS = (0.0, 0.6)
_REGRESSION_RIDGES = (0.5, 5.0)
_REJECTED = -0.25  # the target of a picture that was rejected; an example's is 1
_RANKS_THAT_TIE = 10
_USUAL_LEAD = 5.0  # deviations by which an unseen example stands out, where none can be left out to see


@dataclass(frozen=True, eq=False)
class TagScores:
    values: np.ndarray  # (pictures, tags), each column with mean 0 and deviation 1
    leads: np.ndarray  # (tags,): the value of an example that was left out, on average


def score_tags(crowd: Crowd, members: np.ndarray, rejected: np.ndarray, job: Job) -> TagScores:
    """`members` and `rejected` are (pictures, tags) booleans. Other tags' examples count against a little.

    Each way is a ridge regression on whitened pictures, which are smoothed over the neighbour graph.
    """
    labelled = (members | rejected).any(axis=1)
    examples = members[labelled]
    targets = np.where(examples, 1, _REJECTED * rejected[labelled]).astype(np.float32)
    ways, leads, faults = [], [], []
    for whitening in _WHITENING_RIDGES:
        whitened = crowd.whitened(crowd.coordinates, max(whitening, _LEAST_RIDGE_IN_PICTURES / len(members)))
        around = crowd.around(whitened)
        for pull, ridge in product(_NEIGHBOUR_PULLS, _REGRESSION_RIDGES):
            job.check()
            values, left_out = _regress(whitened, around, pull, labelled, targets, ridge)
            centre, spread = values.mean(axis=0), values.std(axis=0) + 1e-9
            ways.append((values - centre) / spread)
            leads.append((((left_out - centre) / spread) * examples).sum(axis=0) / examples.sum(axis=0))
            faults.append(_log_ranks(values[~labelled], left_out, examples))
    votes = _votes(np.array(faults))
    values = np.einsum("wpt,wt->pt", ways, votes)
    lead = np.where(examples.sum(axis=0) > 1, (np.array(leads) * votes).sum(axis=0), _USUAL_LEAD)
    return TagScores(values / (values.std(axis=0) + 1e-9), np.maximum(lead, 1))


def _regress(
    own: np.ndarray, around: np.ndarray, pull: float, labelled: np.ndarray, targets: np.ndarray, ridge: float
) -> tuple[np.ndarray, np.ndarray]:
    """The values of all pictures, and what each labelled one would get if it were left out."""
    rows = own + np.float32(pull) * around
    rows /= np.sqrt(row_dots(rows, rows))[:, None] + 1e-9
    known = rows[labelled]
    if len(known) < rows.shape[1]:
        solved = np.linalg.solve(known @ known.T + ridge * np.eye(len(known), dtype=np.float32), known)
    else:
        solved = known @ np.linalg.inv(known.T @ known + ridge * np.eye(rows.shape[1], dtype=np.float32))
    values = rows @ (solved.T @ targets)
    leverage = row_dots(known, solved)[:, None]
    return values, (values[labelled] - leverage * targets) / (1 - leverage)


def _log_ranks(others: np.ndarray, left_out: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Per tag, summed over its examples: how far down among the untagged pictures each would come."""
    faults = np.zeros(members.shape[1])
    for tag, ordered in enumerate(np.sort(others.T)):
        if members[:, tag].sum() > 1:
            ahead = len(ordered) - np.searchsorted(ordered, left_out[members[:, tag], tag])
            faults[tag] = np.log(_RANKS_THAT_TIE + ahead).sum()
    return faults


def _votes(faults: np.ndarray) -> np.ndarray:
    """(ways, tags) shares. A tag's few examples are a weak witness, so the other tags have a say too."""
    faults = faults + faults.sum(axis=1, keepdims=True) / np.sqrt(faults.shape[1])
    votes = np.exp(faults.min(axis=0) - faults)
    return (votes / votes.sum(axis=0)).astype(np.float32)
