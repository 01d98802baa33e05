"""What the demo prints: a line at a time, so that a log reads like the terminal."""

from datetime import UTC, datetime

from rich.console import Console
from rich.text import Text

from lacs.model.manifest import Manifest
from lacs.model.series import Series
from lacs.model.times import HOUR, Instant, format_duration, parse_time
from lacs.sandbox.demo import job

_BAR_WIDTH = 22
_SHADES = ("green", "yellow", "red")


class Screen:
    def __init__(self, console: Console) -> None:
        self._console = console
        self._blocks = ("█", "■", "·") if console.encoding.startswith("utf") else ("#", "*", ".")
        self._lowest = self._highest = 0.0

    def say(self, text: str | Text = "", style: str = "") -> None:
        self._console.print(text, style=style, markup=False, emoji=False, highlight=False, soft_wrap=True)

    def step(self, text: str) -> None:
        self.say(text, "dim")

    def command(self, command: str, output: str) -> None:
        self.say(f"\n$ {command}", "bold")
        self.say(output)

    def introduce_job(self) -> None:
        self.say(
            "\nThe job has {cmin} to {cmax} of work for one replica, at a guess {prediction}.\n"
            "It is due in {deadline}, and may use up to {maxReplicas} replicas of {powerWatts} W.".format_map(
                job.SETTINGS
            )
            + f"\nIt will turn out to need {job.TRUE_WORK_HOURS}h."
        )

    def begin_table(self, day: Series) -> None:
        self._lowest, self._highest = float(day.g_per_kwh.min()), float(day.g_per_kwh.max())
        self.say(f"{'UTC':5}  {'Grid, g/kWh':{_BAR_WIDTH + 5}}  {'Replicas':8}  {'Work':>5}  Why", "bold")

    def row(self, at: Instant, status: Manifest) -> None:
        bar, used, unused = self._blocks
        g_per_kwh, replicas = status.get("intensity", 0), status.get("desiredReplicas", 0)
        length = round(_BAR_WIDTH * min(g_per_kwh / (self._highest or 1), 1))
        work = f"{status.get('workDoneSeconds', 0) / HOUR:.1f}h"
        self.say(
            Text.assemble(
                f"{_clock(at)}  {g_per_kwh:4.0f} ",
                (f"{bar * length:{_BAR_WIDTH}}", self._shade(g_per_kwh)),
                f"  {replicas} ",
                (used * replicas, "cyan"),
                (unused * (job.SETTINGS["maxReplicas"] - replicas), "dim"),
                f"  {work:>5}  {status.get('reason', '')}",
            )
        )

    def conclude(self, status: Manifest, pods_grams: float) -> None:
        finished, deadline = parse_time(status["completionTime"]), parse_time(status["deadlineTime"])
        grams, baseline, saved = status["emissionsGrams"], status["baselineEmissionsGrams"], status["savedGrams"]
        kwh = status["energyKWh"]
        side = "before" if status["deadlineMet"] else "after"
        self.say(
            f"{status['phase']} at {_clock(finished)}, {format_duration(abs(deadline - finished))} {side} its deadline."
        )
        self.say(f"Emissions  {grams:6,.0f} g  for {kwh:.1f} kWh (pod lifetimes give {pods_grams:,.0f} g)")
        self.say(f"Baseline   {baseline:6,.0f} g  had it started at once, at full size")
        share = f"{saved / baseline:.0%}" if baseline else ""
        loss = ": on this day, starting at once was cleaner" if round(saved) < 0 else ""
        self.say(f"Saved      {saved:6,.0f} g  {share}{loss}", "bold red" if loss else "bold green")

    def _shade(self, g_per_kwh: float) -> str:
        position = (g_per_kwh - self._lowest) / (self._highest - self._lowest or 1)
        return _SHADES[min(max(int(position * len(_SHADES)), 0), len(_SHADES) - 1)]


def _clock(at: Instant) -> str:
    return f"{datetime.fromtimestamp(at, UTC):%H:%M}"
