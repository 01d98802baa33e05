"""What the demo prints: a line at a time, so that a log reads like the terminal."""

from rich.console import Console
from rich.text import Text

from lacs.model.manifest import Manifest
from lacs.model.series import Series
from lacs.model.times import HOUR, Instant, format_duration, parse_time
from lacs.model.units import clock_time
from lacs.sandbox.demo import cron_job, job

_BAR_WIDTH = 22
_PHASES = {"Waiting": "held", "Running": "running", "Succeeded": "done"}
_SHADES = ("green", "yellow", "red")


class Screen:
    def __init__(self, console: Console) -> None:
        self._console = console
        self._blocks = ("#", "*", ".") if console.options.ascii_only else ("█", "■", "·")
        self._lowest = self._highest = 0.0

    def say(self, text: str | Text = "", style: str = "") -> None:
        self._console.print(text, style=style, markup=False, emoji=False, highlight=False, soft_wrap=True)

    def step(self, text: str) -> None:
        self.say(text, "dim")

    def command(self, command: str, output: str) -> None:
        self.say(f"\n$ {command}", "bold")
        self.say(output)

    def introduce_cron_job(self) -> None:
        self.say(
            f"\n{cron_job.NAME} is an ordinary CronJob, with one pod that runs for {cron_job.WORK_HOURS}h "
            "and must not be interrupted.\nOne label lets lacs choose when it starts."
        )

    def introduce_job(self) -> None:
        self.say(
            f"\n{job.NAME} is a CarbonScaledJob, which can pause and grow.\n"
            "It has {cmin} to {cmax} of work for one replica, at a guess {prediction}.\n"
            "It is due in {deadline}, and may use up to {maxReplicas} replicas of {powerWatts} W.".format_map(
                job.SETTINGS
            )
            + f"\nIt will turn out to need {job.TRUE_WORK_HOURS}h."
        )

    def begin_table(self, day: Series) -> None:
        self._lowest, self._highest = float(day.g_per_kwh.min()), float(day.g_per_kwh.max())
        self.say(
            f"{'UTC':5}  {'Grid, g/kWh':{_BAR_WIDTH + 5}}  {cron_job.NAME}  {job.NAME:8}  {'Work':>5}  Why", "bold"
        )

    def row(self, at: Instant, status: Manifest, labelled: Manifest) -> None:
        bar, used, unused = self._blocks
        g_per_kwh = (labelled if "completionTime" in status else status).get("intensity", 0)
        replicas, phase = status.get("desiredReplicas", 0), labelled.get("phase", "")
        length = round(_BAR_WIDTH * min(g_per_kwh / (self._highest or 1), 1))
        work = f"{status.get('workDoneSeconds', 0) / HOUR:.1f}h"
        self.say(
            Text.assemble(
                f"{clock_time(at)}  {g_per_kwh:4.0f} ",
                (f"{bar * length:{_BAR_WIDTH}}", self._shade(g_per_kwh)),
                (f"  {_PHASES.get(phase, phase):{len(cron_job.NAME)}}", "cyan" if phase == "Running" else "dim"),
                f"  {replicas} ",
                (used * replicas, "cyan"),
                (unused * (job.SETTINGS["maxReplicas"] - replicas), "dim"),
                f"  {work:>5}  {status.get('reason', '')}",
            )
        )

    def conclude_cron_job(self, status: Manifest) -> None:
        started = next(parse_time(each["time"]) for each in status["decisions"] if each["replicas"])
        grams, baseline = status["emissionsGrams"], status["baselineEmissionsGrams"]
        saved = f"{1 - grams / baseline:.0%} saved" if baseline else "nothing saved"
        self.say(f"{cron_job.NAME} started at {clock_time(started)}, and {_ending(status)}")
        self.say(f"It emitted {grams:,.0f} g, against {baseline:,.0f} g had it started at once: {saved}.\n", "bold")

    def conclude(self, status: Manifest, pods_grams: float) -> None:
        grams, baseline, saved = status["emissionsGrams"], status["baselineEmissionsGrams"], status["savedGrams"]
        kwh = status["energyKWh"]
        self.say(f"{job.NAME} {_ending(status)}")
        self.say(f"Emissions  {grams:6,.0f} g  for {kwh:.1f} kWh (pod lifetimes give {pods_grams:,.0f} g)")
        self.say(f"Baseline   {baseline:6,.0f} g  had it started at once, at full size")
        share = f"{saved / baseline:.0%}" if baseline else ""
        loss = ": on this day, starting at once was cleaner" if round(saved) < 0 else ""
        self.say(f"Saved      {saved:6,.0f} g  {share}{loss}", "bold red" if loss else "bold green")
        self.say(
            f"Nodes on   {status.get('savedGramsNodesOn', 0):6,.0f} g  of that, if idle nodes are not switched off"
        )

    def _shade(self, g_per_kwh: float) -> str:
        position = (g_per_kwh - self._lowest) / (self._highest - self._lowest or 1)
        return _SHADES[min(max(int(position * len(_SHADES)), 0), len(_SHADES) - 1)]


def _ending(status: Manifest) -> str:
    finished, deadline = parse_time(status["completionTime"]), parse_time(status["deadlineTime"])
    margin = f"{format_duration(abs(deadline - finished))} {'before' if finished <= deadline else 'after'}"
    return f"{status['phase'].lower()} at {clock_time(finished)}, {margin} its deadline."
