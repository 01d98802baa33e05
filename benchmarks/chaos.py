"""Runs jobs through a seeded series of faults, in real time, and judges them from the node's own record.

Its CronJobs also run without lacs, on nodes of their own, and none may fare worse with it.
"""

import math
import random
import sys
import time
from contextlib import ExitStack, closing
from itertools import chain
from pathlib import Path

import click

from benchmarks.rig import verdict
from benchmarks.rig.extras import Extras
from benchmarks.rig.faults import Faults
from benchmarks.rig.proxy import Proxy
from benchmarks.rig.stage import OPERATOR_NAMESPACE, stage
from benchmarks.rig.twins import Twins
from benchmarks.rig.verdict import Result, Trial
from lacs.model.series import Series
from lacs.model.times import format_time
from lacs.sandbox.grid import signal_manifests
from tests.support.client import Client
from tests.support.manifests import batch_job, scaled_job, static_signal

MARGINS_SECONDS = (20, 60, 120, 400)
GRACE_SECONDS = 60
PERIOD_SECONDS = 60
ACCOUNTS = {"workDoneSeconds": "Work off by", "energyKWh": "Energy", "emissionsGrams": "Emissions"}

Figures = dict[str, object]


def draw_signal(rng: random.Random, start: float) -> Series:
    """Mostly dirty, so that jobs wait and the deadline guard has to bring them home."""
    values = [rng.uniform(130, 220) if period % 5 == 1 else rng.uniform(330, 400) for period in range(90)]
    return Series.regular(
        start // PERIOD_SECONDS * PERIOD_SECONDS - 30 * PERIOD_SECONDS, PERIOD_SECONDS, map(round, values)
    )


def draw_trial(rng: random.Random, number: int) -> Trial:
    """It starts now. Margins range from none to speak of to one that outlasts the API server's outage."""
    now, margin = time.time(), rng.choice(MARGINS_SECONDS)
    replicas, run_seconds, slack_seconds = rng.randint(2, 4), rng.uniform(70, 130), rng.uniform(20, 70)
    cmax = round(replicas * run_seconds)
    deadline = math.ceil(now + slack_seconds + run_seconds + margin)
    delete_at = now + rng.uniform(0, slack_seconds) if number % 9 == 0 else None
    work = round(cmax * rng.uniform(0.8, 1))
    return Trial(f"job-{number}", deadline, margin, replicas, cmax, work, number % 3 == 0, delete_at)


def submit(kube: Client, trial: Trial) -> None:
    pod = {"shared_work": f"{trial.work_seconds}s"}
    target = {"targetRef": {"apiVersion": "batch/v1", "kind": "Job", "name": trial.name}} if trial.has_target else {}
    spec = {
        "cmin": f"{trial.cmax_seconds // 2}s",
        "cmax": f"{trial.cmax_seconds}s",
        "deadline": format_time(trial.deadline),
        "deadlineMargin": f"{trial.margin_seconds}s",
        "interval": f"{verdict.INTERVAL_SECONDS}s",
        "interruptible": "Anytime",
        "maxReplicas": trial.replicas,
        "restartOverhead": "1s",
        "powerWatts": verdict.POWER_WATTS,
    }
    kube.create(scaled_job(trial.name, pod, **spec, **target))
    if trial.has_target:
        kube.create(batch_job(trial.name, parallelism=trial.replicas, pod=pod))


def run(
    seed: int, count: int, outage_seconds: int, without: str | None, logs: Path | None
) -> tuple[list[str], Figures]:
    rng = random.Random(seed)
    with stage() as (cluster, kube), closing(Proxy(cluster, seed)) as proxy, ExitStack() as at_the_end:
        series = draw_signal(rng, time.time())
        config_map, signal = signal_manifests("default", series)
        signal["spec"]["bounds"] = {"lower": 100, "upper": 400}
        kube.within(OPERATOR_NAMESPACE).create(config_map)
        kube.create(signal)
        kube.create(static_signal("dirty", 400))
        cluster.use_scheduler()
        cluster.add_node("large", 1000, {"pods": 1000})
        extras, twins = Extras(cluster, seed), Twins(cluster)
        faults = Faults(cluster, proxy, extras, twins, signal, seed, outage_seconds, without)
        twins.start()
        start = time.time()
        trials: list[Trial] = []

        def results() -> list[Result]:
            statuses = {job["metadata"]["name"]: job.get("status", {}) for job in kube.list("CarbonScaledJob")}
            return [Result(t, cluster.node.lifetimes(owner=t.name), statuses.get(t.name, {}), series) for t in trials]

        def rest() -> None:
            for trial in trials:
                if trial.delete_at is not None and trial.delete_at < time.time():
                    seen = kube.status("CarbonScaledJob", trial.name).get("target")
                    deleted = kube.delete("CarbonScaledJob", trial.name)
                    if deleted and not seen and "deletionTimestamp" not in deleted["metadata"]:
                        extras.never_seen.add(trial.name)
            faults.rest()
            twins.observe()

        def misrecorded() -> list[str]:
            recorded = extras.recorded()
            return [*extras.misrecorded(recorded), *twins.misrecorded(recorded)]

        def announce(what: str) -> None:
            print(f"{time.time() - start:5.0f} s {format_time(time.time())} {what}", flush=True)

        at_the_end.callback(faults.stop_operators)
        if logs:
            at_the_end.callback(lambda: keep_logs(logs / f"seed-{seed}", faults, twins, results()))
        plan = faults.plan()
        for done, fault in enumerate(plan, 1):
            while len(trials) < count * done / len(plan):
                trials.append(draw_trial(rng, len(trials)))
                submit(kube, trials[-1])
            extras.submit()
            rest()
            twins.edit_and_replace()
            announce(fault.__name__.replace("_", " "))
            fault()
        twins.stop_schedules()
        announce("leave it to the watchdog")
        faults.leave_it_to_the_watchdog()
        give_up = max(time.time() + 180, *(trial.deadline for trial in trials)) + GRACE_SECONDS
        while time.time() < give_up and any(chain(verdict.stranded(results()), extras.stranded(), twins.stranded())):
            rest()
        give_up = time.time() + GRACE_SECONDS
        twins.observe()
        while (unrecorded := misrecorded()) and time.time() < give_up:
            rest()
        faults.restart_the_dead()
        announce("done")
        (failures, figures), (worse, compared) = judge(results(), faults, proxy), twins.judge()
        return [*failures, *extras.failures(), *unrecorded, *worse], {"Seed": seed} | figures | compared


def keep_logs(folder: Path, faults: Faults, twins: Twins, results: list[Result]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "cron-jobs.txt").write_text("".join(f"{line}\n" for line in twins.records()))
    for name, operator in (faults.retired | faults.operators).items():
        (folder / f"{name}.log").write_text(operator.logs())
    for result in results:
        lines = (result.trial, *result.lifetimes, result.status)
        (folder / f"{result.trial.name}.txt").write_text("".join(f"{line}\n" for line in lines))


def judge(results: list[Result], faults: Faults, proxy: Proxy) -> tuple[list[str], Figures]:
    steered = [result for result in results if result.trial.delete_at is None]
    with_room = [result for result in steered if result.trial.had_room(faults.blackouts)]
    on_time = sum(result.finished is not None and result.finished <= result.trial.deadline for result in steered)
    figures: Figures = {"Jobs with room": len(with_room), f"On time, of {len(steered)}": on_time}
    print(f"{len(proxy.writes)} writes, {proxy.errors_injected} errors injected, {len(faults.retired)} restarts")
    failures = [
        *faults.crashes,
        *verdict.stranded(results),
        *verdict.late(with_room),
        *verdict.two_leaders(proxy.writes),
    ]
    if not with_room:
        failures.append("no job had room, so the run shows nothing about deadlines")
    finished = [result for result in steered if result.status.get("phase") == "Succeeded"]
    for field, (share, worst, name) in verdict.account_errors(finished).items():
        print(f"{field} is off by {share:.2%}; the worst job is {name}, at {worst:+.2%}")
        figures[ACCOUNTS[field]] = f"{share:.2%}"
        if share > verdict.TOLERANCE:
            failures.append(f"{field} is off by more than {verdict.TOLERANCE:.0%}")
    return failures, figures


@click.command(help=__doc__)
@click.option("--seed", "seeds", type=int, multiple=True, default=[1], show_default=True, help="Repeatable.")
@click.option("--jobs", type=click.IntRange(2), default=60, show_default=True)
@click.option(
    "--outage", type=click.IntRange(0, 1800), default=180, show_default=True, help="Seconds without an API server."
)
@click.option(
    "--without", type=click.Choice(["guard", "lease", "order"]), help="Take out a safeguard: the run should fail."
)
@click.option("--logs", type=click.Path(file_okay=False, path_type=Path), help="A folder for logs and pod records.")
def main(seeds: tuple[int, ...], jobs: int, outage: int, without: str | None, logs: Path | None) -> None:
    failed, rows = False, []
    for seed in seeds:
        failures, figures = run(seed, jobs, outage, without, logs)
        print(f"Seed {seed} {'FAILED' if failures else 'passed'}", *failures, sep="\n  ", flush=True)
        failed |= bool(failures)
        rows.append(figures)
    for cells in (rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)):
        print(f"| {' | '.join(map(str, cells))} |")
    sys.exit(failed)


if __name__ == "__main__":
    main()
