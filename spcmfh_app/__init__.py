"""Cross-media search with Structure Preserving Collective Matrix Factorization Hashing.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spcmfh_app.api import open_collection
    from spcmfh_app.errors import SPCMFHError
    from spcmfh_app.hashing.aligned import AlignedHasher
    from spcmfh_app.hashing.auto import AutoSPCMFH
    from spcmfh_app.hashing.baselines import CCA3V, CCAITQ, CMFH, IMH
    from spcmfh_app.hashing.index import HammingIndex
    from spcmfh_app.hashing.spcmfh import SPCMFH
    from spcmfh_app.hashing.tuned import TunedSPCMFH
    from spcmfh_app.library.model_file import load_model, save_model

# ONNX Runtime reads this once, as it starts. Nothing else keeps it from making a device id and uploading.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

__version__ = "0.1.0"
__all__ = [
    "CCA3V",
    "CCAITQ",
    "CMFH",
    "IMH",
    "SPCMFH",
    "AlignedHasher",
    "AutoSPCMFH",
    "HammingIndex",
    "SPCMFHError",
    "TunedSPCMFH",
    "load_model",
    "open_collection",
    "save_model",
]

# Imported on first use, so that `spcmfh --help` and the window do not wait for SciPy and Numba.
_MODULES = {
    "SPCMFH": "hashing.spcmfh",
    "AlignedHasher": "hashing.aligned",
    "AutoSPCMFH": "hashing.auto",
    "TunedSPCMFH": "hashing.tuned",
    "CMFH": "hashing.baselines",
    "IMH": "hashing.baselines",
    "CCAITQ": "hashing.baselines",
    "CCA3V": "hashing.baselines",
    "HammingIndex": "hashing.index",
    "SPCMFHError": "errors",
    "load_model": "library.model_file",
    "open_collection": "api",
    "save_model": "library.model_file",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
