"""The `auto` preset: SPCMFH on whitened features, refined for binary codes and tuned on held-back pairs."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spcmfh_app.hashing.auto.estimator import AutoSPCMFH

__all__ = ["AutoSPCMFH"]


def __getattr__(name: str) -> Any:
    # On demand: the estimator uses modules outside this package that use its parts.
    if name not in __all__:
        raise AttributeError(name)
    from spcmfh_app.hashing.auto.estimator import AutoSPCMFH

    return AutoSPCMFH
