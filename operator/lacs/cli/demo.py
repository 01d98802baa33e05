"""`lacs demo`."""

import csv
from pathlib import Path
from typing import TextIO

import click
from rich.console import Console

from lacs.cli.grid_options import choose_trace, grid_option
from lacs.cli.replay_options import prepare_to_host_cluster, replay_options
from lacs.model.times import Instant, format_time
from lacs.providers.grids import Grid
from lacs.providers.traces import TraceOptions
from lacs.sandbox.demo.job import DEADLINE_SECONDS
from lacs.sandbox.demo.screen import Screen
from lacs.sandbox.grid import choose_start, solar_days


@click.command("demo", short_help="Play a day of a labelled CronJob and a job that can stretch.")
@grid_option
@replay_options(default_speed=1200)
@click.option(
    "--pods",
    type=click.File("w", lazy=True),
    metavar="FILE",
    help="Write when each of the CarbonScaledJob's pods ran to this CSV, as the simulated node saw it.",
)
@click.pass_obj
def command(
    console: Console | None,
    files: tuple[Path, ...],
    grid: Grid | None,
    start: Instant | None,
    speed: int,
    options: TraceOptions,
    pods: TextIO | None,
) -> None:
    """Play a day of a labelled CronJob and a CarbonScaledJob, on a local control plane with a sped-up clock.

    It needs no Docker and no root, and touches no cluster of yours. With neither --grid nor --trace, it replays
    California.
    """
    prepare_to_host_cluster()
    from lacs.sandbox.demo.play import play

    trace = choose_trace(files, grid, options)
    if not files and not grid and start is not None and not trace.covers(start, start + DEADLINE_SECONDS):
        trace = solar_days(start, days=2)
        source = "a generated solar day, not real data, since the default grid does not cover --start."
    else:
        start = choose_start(trace, start, DEADLINE_SECONDS)
        names = ", ".join(repr(click.format_filename(file.name)) for file in files)
        source = f"{names}, from {format_time(start)}" if files else f"from {format_time(start)}. {trace.notes[0]}"
    table = csv.writer(pods, lineterminator="\n") if pods else None

    screen = Screen(console or Console())
    screen.say(f"Signal: {source}")
    outcome = play(trace, start, speed, screen)
    if table:
        table.writerow(("pod", "started", "ended"))
        table.writerows(
            (life.name, format_time(life.started), format_time(life.ended))
            for life in outcome.lifetimes
            if life.ended is not None
        )
    if outcome.status["phase"] != "Succeeded":
        raise click.exceptions.Exit(1)
