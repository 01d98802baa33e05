"""One figure for each experiment."""

from itertools import product
from math import ceil
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from lacs.simulator.study.experiments import LABELS, OPTIMUM, Experiment, describe
from lacs.simulator.study.scores import Score, Scores

_RATIO = "emissions ÷ the optimum's"
_MEAN_RATIO = f"mean {_RATIO}\n(lower is better)"
_MOST_COLUMNS = 4
# Okabe and Ito's colours, which most colour-blind readers can tell apart; the dashes help in print.
_STYLES = {
    "RORO": ("#000000", "--"),
    "LACS": ("#0072b2", "-"),
    "D-LACS": ("#56b4e9", "--"),
    "OWT-pred": ("#009e73", "-."),
    "Single Threshold": ("#e69f00", ":"),
    "Carbon Agnostic": ("#d55e00", "-"),
    "CarbonScaler": ("#cc79a7", "-."),
}


def draw(experiment: Experiment, scores: Scores) -> Figure:
    figure = _sweep(experiment, scores) if experiment.axes else _ranking(scores[experiment.base])
    figure.suptitle(f"{experiment.title}\n{experiment.held_fixed()}", fontsize=11, wrap=True)
    return figure


def _ranking(scores: dict[str, Score]) -> Figure:
    figure = Figure(figsize=(10, 5), layout="constrained")
    axes = figure.subplots()
    ranked = sorted(scores, key=lambda system: -scores[system].mean)
    for row, system in enumerate(ranked):
        score = scores[system]
        colour = _STYLES["LACS"][0] if "LACS" in system else "#666666"
        spread = axes.hlines(row, np.percentile(score.ratios, 5), score.p95, color=colour, alpha=0.35, linewidth=7)
        (mean,) = axes.plot(score.mean, row, "o", color=colour)
    axes.set_yticks(range(len(ranked)), ranked)
    figures = [f"{scores[system].mean:.3f}, saves {scores[system].saving:.0%}" for system in ranked]
    axes.secondary_yaxis("right").set_yticks(range(len(ranked)), figures)
    axes.set_xlabel(f"{_RATIO} (lower is better); savings are against Carbon Agnostic, which runs at once")
    axes.axvline(scores[OPTIMUM].mean, color="#666666", linewidth=0.8)
    axes.grid(axis="x", alpha=0.3)
    axes.legend([mean, spread], ["mean", "the middle 90% of jobs"], loc="upper right")
    return figure


def _sweep(experiment: Experiment, scores: Scores) -> Figure:
    *outer, across = experiment.outer_axes()
    points = [dict(zip(outer, values, strict=True)) for values in product(*(experiment.axes[f] for f in outer))]
    count = len(experiment.spreads) + len(points)
    columns, rows = min(count, _MOST_COLUMNS), ceil(count / _MOST_COLUMNS)
    figure = Figure(figsize=(max(3.3 * columns, 9.5), 1.4 + 3 * rows), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False).flat)
    spreads, means = panels[: len(experiment.spreads)], panels[len(experiment.spreads) :]

    for axes, value in zip(spreads, experiment.spreads, strict=True):
        _spread(axes, scores[experiment.at(**{across: value})])
        axes.set_title(describe(across, value), fontsize=10)
        axes.set_xlim(1, max(np.percentile(score.ratios, 97) for each in scores.values() for score in each.values()))
    if spreads:
        spreads[0].set_ylabel("jobs at or under this ratio\n(further left is better)")
    for index, (axes, point) in enumerate(zip(means, points, strict=True)):
        _means(axes, experiment, scores, point, across)
        axes.set_title(", ".join(describe(*item) for item in point.items()) or "mean of all jobs", fontsize=10)
        if index % columns == 0:
            axes.set_ylabel(_MEAN_RATIO)
    limits = [limit for axes in means for limit in axes.get_ylim()]
    for axes in means:
        axes.set_ylim(min(limits), max(limits))
    figure.legend(*means[0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    return figure


def _spread(axes: Axes, scores: dict[str, Score]) -> None:
    for system, score in scores.items():
        colour, dashes = _STYLES[system]
        axes.ecdf(score.ratios, color=colour, linestyle=dashes, zorder=3 if dashes != "-" else 2)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_xlabel(_RATIO)
    axes.grid(alpha=0.3)


def _means(axes: Axes, experiment: Experiment, scores: Scores, point: dict[str, Any], across: str) -> None:
    values = experiment.axes[across]
    columns = [experiment.lines({**point, across: value}) for value in values]
    for index, name in enumerate(columns[0]):
        shade = colormaps["viridis"](0.9 * index / (len(columns[0]) - 1))
        colour, dashes = _STYLES.get(name, (shade, "-"))
        means = [scores[setting][system].mean for setting, system in (column[name] for column in columns)]
        axes.plot(means, color=colour, linestyle=dashes, marker="o", ms=4, label=name, zorder=3 if dashes != "-" else 2)
    axes.set_xticks(range(len(values)), [LABELS[across].show(value) for value in values])
    axes.set_xlabel(LABELS[across].name)
    axes.grid(alpha=0.3)
