"""A report as one figure: a column per task, MAP by code length above, and a row of curves per length."""

import textwrap
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spcmfh_app.files import replacing
from spcmfh_app.workflows.evaluate.methods import METHODS
from spcmfh_app.workflows.evaluate.report import Report

_MAX_TASKS = 6  # three modalities give six tasks across them, and those come first
_PANEL_INCHES = (3.4, 2.6)
_LINE_INCHES = 0.15
_LETTERS_PER_INCH = 17
_MARKERS = "osD^vP<X>"


def save_figure(report: Report, path: Path) -> None:
    tasks, lengths = report.tasks[:_MAX_TASKS], report.settings.bits
    width = _PANEL_INCHES[0] * len(tasks)
    caption = [
        part
        for line in report.caption.splitlines()
        for part in textwrap.wrap(line, int(width * _LETTERS_PER_INCH), subsequent_indent="    ")
    ]
    heights = [_PANEL_INCHES[1] * (1 + len(lengths)) + 0.5, _LINE_INCHES * (len(caption) + 1)]
    figure = Figure(figsize=(width, sum(heights)), layout="constrained")
    plots, foot = figure.subfigures(2, 1, squeeze=False, height_ratios=heights).flat
    panels = plots.subplots(1 + len(lengths), len(tasks), squeeze=False)
    for column, task in enumerate(tasks):
        _draw_lengths(panels[0, column], report, task)
        for row, n_bits in enumerate(lengths, start=1):
            _draw_curves(panels[row, column], report, task, n_bits)
    handles, titles = panels[0, 0].get_legend_handles_labels()
    plots.legend(handles, titles, loc="outside upper center", ncols=int(width / 1.9), frameon=False)
    # Names come from the user's files, where a dollar sign is no formula.
    foot.text(0.01, 0.95, "\n".join(caption), va="top", fontsize=7.5, color="0.3", parse_math=False)
    with replacing(path) as scratch, rc_context({"svg.fonttype": "none"}):  # text stays editable
        figure.savefig(scratch, dpi=150)


def _draw_lengths(panel: Axes, report: Report, task: str) -> None:
    measure, lengths = report.measures[0], report.settings.bits
    for method in report.settings.methods:
        results = [report.results[method, n_bits, task] for n_bits in lengths]
        panel.errorbar(
            lengths,
            [result.mean(measure) for result in results],
            [result.spread(measure) or 0 for result in results],
            label=METHODS[method].title,
            color=_colour(method),
            marker=_MARKERS[list(METHODS).index(method) % len(_MARKERS)],
            markersize=4,
            elinewidth=0.7,
        )
    panel.set_xscale("log", base=2)
    panel.set_xticks(lengths, map(str, lengths))
    panel.minorticks_off()
    _finish(panel, task, "Bits", measure)


def _draw_curves(panel: Axes, report: Report, task: str, n_bits: int) -> None:
    for method in report.settings.methods:
        panel.plot(report.curve_x, report.results[method, n_bits, task].curve, color=_colour(method))
    _finish(panel, f"{task}, {n_bits} bits", *report.curve_axes)


def _colour(method: str) -> str:
    """A method keeps its colour from one figure to the next."""
    return f"C{list(METHODS).index(method)}"


def _finish(panel: Axes, title: str, x_label: str, y_label: str) -> None:
    panel.set_title(title, fontsize=10, parse_math=False)
    panel.set(xlabel=x_label, ylabel=y_label)
    panel.grid(color="0.9")
    panel.spines[["top", "right"]].set_visible(False)
