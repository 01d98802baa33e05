"""Draws what each series would save, beside the hours that the work moves from and to."""

from datetime import UTC
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from lacs.model.text import printable
from lacs.model.times import DAY
from lacs.model.usual_day import mean_day
from lacs.simulator.assess.load import joules_by_hour, today, with_lacs
from lacs.simulator.assess.report import short_title
from lacs.simulator.assess.results import Assessment

MOST_BARS = 15
_BEFORE, _AFTER = "#aaaaaa", "#009e73"


def draw(assessment: Assessment, path: Path) -> None:
    figure = Figure(figsize=(13, 5.5), layout="constrained")
    bars, hours = figure.subplots(1, 2)
    title = f"lacs would save {assessment.totals.saving:z.1%} on {assessment.trace.zone or 'the trace'}"
    figure.suptitle(title, fontweight="bold", parse_math=False)
    _draw_series(bars, assessment)
    _draw_hours(hours, assessment)
    figure.savefig(path, dpi=110)


def _draw_series(axes: Axes, assessment: Assessment) -> None:
    shown = assessment.series[:MOST_BARS]
    rows = np.arange(len(shown))
    before = axes.barh(rows - 0.2, [each.totals.at_once.grams / 1000 for each in shown], 0.4, color=_BEFORE)
    after = axes.barh(rows + 0.2, [each.totals.bill.grams / 1000 for each in shown], 0.4, color=_AFTER)
    axes.bar_label(after, [f"{-each.totals.saving:+z.0%}" for each in shown], padding=3, fontsize=8)
    axes.set_yticks(rows, [printable(short_title(each)) for each in shown], parse_math=False)
    axes.invert_yaxis()
    axes.legend((before, after), ("Today", "With lacs"), frameon=False)
    axes.set(xlabel="kg CO2e over the period", title="The jobs that save most")
    axes.spines[["top", "right"]].set_visible(False)


def _draw_hours(axes: Axes, assessment: Assessment) -> None:
    middles = np.arange(24) + 0.5
    for start_of, shift, color in ((today, -0.2, _BEFORE), (with_lacs, 0.2, _AFTER)):
        joules = joules_by_hour(assessment.runs, start_of, UTC)
        axes.bar(middles + shift, joules / (joules.sum() or 1.0), 0.4, color=color)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(xlabel="Hour of the day (UTC)", ylabel="Share of the energy", title="When the work runs")
    axes.set(xlim=(0, 24), xticks=range(0, 25, 3))
    days = [int(run.arrival.submitted // DAY) for run in assessment.runs]
    usual = mean_day(assessment.trace.series, min(days) * DAY, max(days) - min(days) + 1)
    line = axes.twinx()
    line.plot(middles, usual, color="black")
    line.set_ylabel("Mean carbon intensity (g/kWh, line)")
    line.set_ylim(bottom=0)
