"""The `tuned` method: Eq. 3 on scaled and reduced views, with its settings chosen on held-back items."""

from spcmfh_app.hashing.tuned.estimator import TunedSPCMFH

__all__ = ["TunedSPCMFH"]
