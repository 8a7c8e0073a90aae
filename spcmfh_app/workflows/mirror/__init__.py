"""Keeps a collection a mirror of its sources.

A scan has three steps: `find` lists what the sources say now, `compare` works out the changes without
touching disk or database, and `apply` stores them. `add` and `rescan` are both that scan.
"""

from spcmfh_app.workflows.mirror.options import AddOptions
from spcmfh_app.workflows.mirror.report import AddReport
from spcmfh_app.workflows.mirror.scan import AddPlan, add, plan_add, rescan, was_interrupted

__all__ = ["AddOptions", "AddPlan", "AddReport", "add", "plan_add", "rescan", "was_interrupted"]
