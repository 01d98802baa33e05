"""Every policy on the reference job and each grid, with a plot: `python -m benchmarks.policies TRACE... [--plot FILE]`

Runs start every 41 hours, or 121 on a trace of several years. Lengths are uniform from cmin to cmax, predictions are
within 30%, the seed is 0, and there is no provider's forecast.

Not every grid is an independent test. Lookahead's settings were chosen on California 2021, Texas 2023 and Great Britain
2020. How DLACS earns its trust was chosen on California 2022, Texas and Great Britain, and its rules for rounding and
bounds on samples of the six grids in docs/performance.md and the four that ship.
"""

import time
from datetime import UTC
from datetime import time as time_of_day
from itertools import chain
from pathlib import Path
from statistics import fmean

import click
from matplotlib.figure import Figure

from benchmarks.policy_cases import forecast_trust, overnight, provider_forecasts, shapes
from benchmarks.reference import read_grids, spec_at, trials_on
from lacs.model.job import Policy
from lacs.simulator.compare import Comparison, compare
from lacs.simulator.processes import usable_cores
from lacs.simulator.trials import Trial, daily_starts, draw_lengths

ORDER = (Policy.RUN_NOW, Policy.FIXED_START, Policy.DLACS, Policy.LOOKAHEAD)
COLOURS = {Policy.FIXED_START: "#e69f00", Policy.DLACS: "#0072b2", Policy.LOOKAHEAD: "#009e73"}


def at_the_wrong_end(trial: Trial) -> Trial:
    spec = spec_at(trial.start)
    is_long = trial.length_seconds > (spec.cmin_seconds + spec.cmax_seconds) / 2
    return trial._replace(prediction_seconds=spec.cmin_seconds if is_long else spec.cmax_seconds)


def row(name: str, found: Comparison) -> str:
    summaries = [found.summaries[policy] for policy in ORDER]
    cells = " | ".join(f"{summary.ratio_to_optimum:.3f}, {summary.saving:.0%}" for summary in summaries)
    return f"| {name} | {len(found.trials)} | {cells} | {sum(summary.missed_deadlines for summary in summaries)} |"


def draw(results: dict[str, Comparison], path: Path) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    axes = figure.subplots()
    series = {policy.value: [found.summaries[policy].saving for found in results.values()] for policy in COLOURS}
    series["Best possible, with hindsight"] = [found.hindsight_saving for found in results.values()]
    for i, ((label, savings), colour) in enumerate(zip(series.items(), (*COLOURS.values(), "#bbbbbb"), strict=True)):
        places = [place + 0.2 * (i - 1.5) for place in range(len(results))]
        axes.bar_label(axes.bar(places, [100 * each for each in savings], 0.19, color=colour, label=label), fmt="%.0f")
    axes.set_xticks(range(len(results)), results)
    axes.set(xlabel="Grid", ylabel="Emissions saved (%)", title="A job due in 24 hours, against running it at once")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(path, dpi=110)


@click.command(help=__doc__)
@click.argument("files", type=Path, nargs=-1, required=True)
@click.option("--plot", type=Path)
def main(files: tuple[Path, ...], plot: Path | None) -> None:
    grids, results = read_grids(files), {}
    print(f"| Grid | Runs | {' | '.join(ORDER)} | Missed deadlines |\n{'|---' * 7}|")
    for zone, trace in grids.items():
        results[zone] = compare(spec_at, trace, trials_on(trace), workers=usable_cores())
        print(row(zone, results[zone]), flush=True)
    means = (fmean(found.summaries[policy].ratio_to_optimum for found in results.values()) for policy in ORDER)
    print(f"| Mean | | {' | '.join(f'{mean:.3f}' for mean in means)} | |")
    zone, trace = max(grids.items(), key=lambda grid: len(grid[1].series))
    wrong = [at_the_wrong_end(trial) for trial in trials_on(trace)]
    print(row(f"{zone}, prediction at the wrong end", compare(spec_at, trace, wrong, workers=usable_cores())))
    for text in chain(shapes(grids), forecast_trust(grids), overnight(grids), provider_forecasts(), [""]):
        print(text, flush=True)

    year = draw_lengths(spec_at, daily_starts(spec_at, trace, time_of_day(2), UTC)[:365], 0.3, 0)
    for workers in dict.fromkeys((usable_cores(), 1)):
        began = time.perf_counter()
        compare(spec_at, trace, year, workers=workers)
        print(f"{len(year)} daily runs under all policies, {workers} cores: {time.perf_counter() - began:.1f} s")
    if plot:
        draw(results, plot)


if __name__ == "__main__":
    main()
