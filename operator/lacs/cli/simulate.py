"""`lacs simulate`: what a job would have saved on a recorded grid."""

import json
import math
import shutil
import textwrap
import time
from datetime import datetime
from pathlib import Path

import click
from click.core import ParameterSource

from lacs.api.durations import is_duration, parse_duration
from lacs.api.job import load_job
from lacs.cli.extras import require_extra
from lacs.cli.grid_options import choose_trace, grid_option
from lacs.cli.progress import progress
from lacs.cli.trace_options import trace_options
from lacs.model.errors import LacsError
from lacs.model.job import Policy
from lacs.model.times import HOUR, Instant, format_duration, format_time
from lacs.providers.grids import Grid
from lacs.providers.traces import Trace, TraceOptions
from lacs.providers.traces.problems import counted
from lacs.simulator import report
from lacs.simulator.compare import Comparison, compare
from lacs.simulator.diagnosis import diagnose
from lacs.simulator.job import SimulatedJob
from lacs.simulator.processes import usable_cores
from lacs.simulator.runs_file import read_runs
from lacs.simulator.score import sizes_of
from lacs.simulator.trials import daily_starts, draw_lengths, spread_starts

_FILE = click.Path(path_type=Path)
_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_DRAWING = ("daily_at", "every", "prediction_error", "own_prediction", "seed")
_EXCLUSIVE = (("daily_at", "every"), ("prediction_error", "own_prediction"), *(("runs", name) for name in _DRAWING))


def _spacing(_context: click.Context, _parameter: click.Parameter, text: str | None) -> float | None:
    if text is not None and not (is_duration(text) and parse_duration(text) >= HOUR):
        raise click.BadParameter("give a duration of 1h or more, such as 24h or 7d.")
    return None if text is None else parse_duration(text)


def _share(_context: click.Context, _parameter: click.Parameter, share: float) -> float:
    if math.isnan(share) or not 0 <= share <= 1:
        raise click.BadParameter("give a share from 0 to 1, such as 0.3.")
    return share


def _plot_path(_context: click.Context, _parameter: click.Parameter, path: Path | None) -> Path | None:
    if path:
        if path.suffix.lower() not in _PLOT_SUFFIXES or not path.parent.is_dir():
            raise click.BadParameter("give a .png, .svg or .pdf file in a folder that exists.")
        require_extra("plot")
    return path


@click.command()
@click.argument("manifest", metavar="JOB.yaml", type=_FILE)
@click.option(
    "--trace", "traces", metavar="FILE", type=_FILE, multiple=True, help="CSV; repeatable. Default: California."
)
@grid_option
@click.option(
    "--policy",
    "policies",
    metavar="NAME",
    type=click.Choice([policy.value for policy in Policy], case_sensitive=False),
    multiple=True,
    help=f"{', '.join(Policy)}; repeatable. Default: all.",
)
@click.option("--runs", metavar="FILE", type=_FILE, help="CSV of start,length_hours,prediction_hours. Default: drawn.")
@click.option("--daily-at", metavar="HH:MM", type=click.DateTime(["%H:%M"]), help="Draw a run a day, in spec.timeZone.")
@click.option("--every", metavar="DURATION", callback=_spacing, help="Draw a run this often.")
@click.option(
    "--prediction-error",
    metavar="SHARE",
    default=0.3,
    show_default=True,
    callback=_share,
    help="How far a drawn prediction may be from the length.",
)
@click.option("--own-prediction", is_flag=True, help="Give every drawn run the manifest's prediction, or none.")
@click.option("--seed", metavar="N", type=click.IntRange(0), default=0, help="For the drawn runs.")
@click.option("-o", "--output", type=click.Choice(["text", "json"]), default="text", help="json lists every run.")
@click.option("--plot", metavar="FILE", type=_FILE, callback=_plot_path, help="Draw one run, and the spread of all.")
@trace_options
def command(
    manifest: Path,
    traces: tuple[Path, ...],
    grid: Grid | None,
    policies: tuple[str, ...],
    runs: Path | None,
    daily_at: datetime | None,
    every: float | None,
    prediction_error: float,
    own_prediction: bool,
    seed: int,
    output: str,
    plot: Path | None,
    options: TraceOptions,
) -> None:
    """Show what a CarbonScaledJob would have saved on a recorded grid."""
    _refuse_clashing_flags(click.get_current_context())
    loaded = load_job(manifest)
    trace = choose_trace(traces, grid, options)
    job = SimulatedJob.of(loaded, trace, time.time(), runs_given=runs is not None)
    if runs:
        trials, origin = read_runs(runs, options), "Lengths are hours of work on one replica, from the runs file."
    else:
        starts, when = _starts(job, trace, daily_at, every)
        trials = draw_lengths(job.spec_at, starts, None if own_prediction else prediction_error, seed)
        guess = "as in the manifest" if own_prediction else f"within {prediction_error:.0%} of them"
        origin = f"Runs start {when}. Lengths are drawn evenly from cmin to cmax, with predictions {guess}."

    with progress("Replaying runs", len(trials)) as advance:
        comparison = compare(job.spec_at, trace, trials, map(Policy, policies or Policy), advance, usable_cores())
    verdicts = [note.message for note in diagnose(comparison, trace)]
    notes = [origin, *report.caveats(comparison, trace), *job.notes, *trace.notes]
    if plot:
        _write_plot(comparison, trace, job.name, plot)
    if output == "json":
        click.echo(json.dumps(report.as_json(comparison, verdicts + notes), allow_nan=False))
        for note in report.caveats(comparison, trace) if comparison.left_out else ():
            click.echo(note, err=True)
    else:
        _print(job, comparison, trace, verdicts, notes)


def _refuse_clashing_flags(context: click.Context) -> None:
    for names in _EXCLUSIVE:
        if all(context.get_parameter_source(name) is ParameterSource.COMMANDLINE for name in names):
            first, second = (f"--{name.replace('_', '-')}" for name in names)
            raise click.UsageError(f"Give {first} or {second}, not both.")


def _starts(
    job: SimulatedJob, trace: Trace, daily_at: datetime | None, every: float | None
) -> tuple[list[Instant], str]:
    if daily_at:
        return daily_starts(job.spec_at, trace, daily_at.time(), job.zone), f"daily at {daily_at:%H:%M} {job.zone}"
    starts = spread_starts(job.spec_at, trace, every)
    when = f"every {format_duration(starts[1] - starts[0])}" if len(starts) > 1 else "once"
    if not job.is_due_at_time_of_day:
        return starts, when
    # Nobody creates a job just before the hour at which it is due.
    specs = [spec for spec in map(job.spec_at, starts) if spec.deadline <= trace.end]
    fitting = [spec for spec in specs if spec.created + spec.cmax_seconds / sizes_of(spec).speeds[-1] <= spec.deadline]
    when += f", at any hour from which cmax fits by {job.settings.deadline} (--daily-at sets the hour)"
    return [spec.created for spec in fitting or specs], when


def _write_plot(comparison: Comparison, trace: Trace, name: str, path: Path) -> None:
    from lacs.simulator.plot import draw  # matplotlib is an extra

    try:
        draw(comparison, trace, name, path)
    except OSError as error:
        raise LacsError("CannotWrite", f"{path}: {error.strerror}. Give --plot a file that you can write.") from None


def _print(job: SimulatedJob, comparison: Comparison, trace: Trace, verdicts: list[str], notes: list[str]) -> None:
    starts = [trial.start for trial in comparison.trials]
    days = f"{format_time(min(starts))[:10]} to {format_time(max(starts))[:10]}"
    click.echo(f"{job.name}: {counted(len(starts), 'run')} on {trace.zone or 'the trace'}, {days}\n")
    click.echo("\n".join(report.table(comparison)))
    click.echo(f"\nThe manifest's policy is {job.settings.policy}.", nl=False)
    best = comparison.hindsight_saving
    click.echo("" if best is None else f" The optimum, with full hindsight, saves {best:z.1%}.")
    width = min(shutil.get_terminal_size().columns, 120)
    for title, items in (("Why there is little to gain:", verdicts), ("Notes:", notes)):
        if items:
            click.echo(f"\n{title}")
        for item in items:
            click.echo(textwrap.fill(item, width, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False))
