"""Where the application's own files are."""

import os
from pathlib import Path

import platformdirs

DATABASE_NAME = "collection.sqlite"

_PACKAGE = Path(__file__).parent


def bundled(folder: str) -> Path:
    """`resources` or `sample_data`: beside the package in a checkout, inside it in a wheel."""
    inside = _PACKAGE / folder
    return inside if inside.is_dir() else _PACKAGE.parent / folder


def home_folder() -> Path:
    """Settings, the log and the sample's collection."""
    return Path(os.environ.get("SPCMFH_HOME") or platformdirs.user_data_dir("spcmfh", appauthor=False))


def collections_folder() -> Path:
    """Where new collections go. Not Documents, which is often synced or on a network share."""
    return home_folder() / "Collections"


def cache_folder() -> Path:
    """What only saves time, and may be deleted."""
    chosen = os.environ.get("SPCMFH_HOME")
    return Path(chosen, "cache") if chosen else platformdirs.user_cache_path("spcmfh", appauthor=False)
