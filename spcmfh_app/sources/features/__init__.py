"""Feature matrices that researchers bring: MATLAB, HDF5, NumPy, CSV and label lists."""

from spcmfh_app.sources.features.arrays import StoredArray
from spcmfh_app.sources.features.dataset import Dataset, Split
from spcmfh_app.sources.features.files import SUFFIXES, FeatureFiles, open_feature_files
from spcmfh_app.sources.features.roles import GROUPS, INDICES, LABELS, SPLITS, Assignment, Role

__all__ = [
    "GROUPS",
    "INDICES",
    "LABELS",
    "SPLITS",
    "SUFFIXES",
    "Assignment",
    "Dataset",
    "FeatureFiles",
    "Role",
    "Split",
    "StoredArray",
    "open_feature_files",
]
