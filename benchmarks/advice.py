"""Pastes the advice of `lacs assess -A` for 40 CronJobs into the sandbox, runs a week, and compares `lacs report`.

The grid is California in 2021, and the pods go through the real scheduler. The CronJob controller keeps to the wall
clock, so the schedules name another month, and this creates each run in its place.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime
from itertools import takewhile
from pathlib import Path

import click

from benchmarks.rig.stage import new_namespace, stage, wait_until
from lacs.api.cron_job_run import SCHEDULED_TIMESTAMP_ANNOTATION
from lacs.api.cron_times import schedule_of
from lacs.api.labels import comes_after, is_labelled
from lacs.model.times import DAY, HOUR, format_time
from lacs.providers.grids import find_grid
from lacs.sandbox.grid import signal_manifests
from lacs.sandbox.programs import program
from tests.support.grids import write_csv
from tests.support.labelled import cron_job, run_of
from tests.support.nodes import on_nodes
from tests.support.operators import Operator

DEADLINE_HOURS = 12
NODES, NODE_CPUS = 4, 16
CHAIN = ("extract", "transform", "publish")


class SpedUp(Operator):
    module = "benchmarks.rig.sped_up_schedules"


def cron_jobs(month):
    """The namespace, name, schedule, hours and CPUs of each."""
    yield "etl", "extract", f"0 1 * {month} *", 1, 8
    yield "etl", "transform", f"30 2 * {month} *", 2, 8
    yield "etl", "publish", f"0 5 * {month} *", 0.5, 2
    yield "ops", "token-refresh", f"0 */6 * {month} *", 0.5, 0.1
    yield "ops", "sync", f"30 */3 * {month} *", 0.5, 1
    draw = random.Random(0)
    for number in range(35):
        hour = draw.choice([draw.randrange(6)] * 2 + [draw.randrange(24)])
        days = draw.choice(["*"] * 3 + ["1-5", str(draw.randrange(7))])
        schedule = f"{draw.choice((0, 30))} {hour} * {month} {days}"
        yield (
            f"team-{number % 12}",
            f"job-{number}",
            schedule,
            draw.choice((0.5, 1, 2, 3)),
            draw.choice((0.1, 1, 2, 4, 8)),
        )


def retain_runs(kube, stored, seconds):
    """As a CronJob that has run before would have."""
    for days in (3, 2, 1):
        run, ended = run_of(stored), time.time() - days * DAY
        name = kube.create(run | {"spec": run["spec"] | {"managedBy": "example.com/nobody"}})["metadata"]["name"]
        times = {"startTime": format_time(ended - seconds), "completionTime": format_time(ended)}
        conditions = [{"type": each, "status": "True"} for each in ("SuccessCriteriaMet", "Complete")]
        kube.patch("Job", name, {"status": times | {"succeeded": 1, "conditions": conditions}}, "status")


def lacs(cluster, *words):
    command = [sys.executable, "-m", "lacs", *words, "-A", "-ojson", f"--kubeconfig={cluster.kubeconfig}"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def paste_advice(cluster, grid):
    with tempfile.TemporaryDirectory() as folder:
        write_csv(Path(folder, "grid.csv"), grid)
        found = lacs(cluster, "assess", f"--trace={folder}/grid.csv", f"--deadline={DEADLINE_HOURS}h")
    script = "\n".join(found["advice"]["commands"])
    print(script, flush=True)
    path = f"{Path(program('kubectl')).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"KUBECONFIG": str(cluster.kubeconfig), "PATH": path}
    subprocess.run(["sh", "-ec", script], check=True, env=environment, stdout=subprocess.DEVNULL)
    return found


def play(cluster, admin, stored, start, timeline):
    """By namespace and CronJob: when each run was due, and its Job's name."""
    runs, week = {key: [] for key in stored}, (start + 7 * DAY).__gt__
    due = [(at, key) for key in stored for at in takewhile(week, schedule_of(stored[key], 0).times_after(start - 1))]
    for at, (namespace, name) in sorted(due):
        time.sleep(max(timeline.wall(at) - time.time(), 0))
        run, kube, stamp = run_of(stored[namespace, name]), admin.within(namespace), format_time(timeline.wall(at))
        run["metadata"]["annotations"] = {SCHEDULED_TIMESTAMP_ANNOTATION: stamp}
        runs[namespace, name].append((at, kube.create(run)["metadata"]["name"]))
        kube.patch("CronJob", name, {"status": {"lastScheduleTime": stamp}}, "status")
    wait_until(lambda: cluster.node.now() > start + 7 * DAY + (DEADLINE_HOURS + 2) * HOUR, "the last deadline")
    return runs


def faults(cluster, admin, stored, runs):
    """From the node's record of the pods, and the scheduler's Events."""
    lives = {life.owner: life for space in {key[0] for key in runs} for life in cluster.node.lifetimes(space)}
    ends = {job: (job in lives and lives[job].ended) or float("inf") for each in runs.values() for _, job in each}
    late = [job for each in runs.values() for at, job in each if ends[job] > at + DEADLINE_HOURS * HOUR]
    out_of_order = [
        job
        for (namespace, name), each in runs.items()
        for earlier in comes_after(stored[namespace, name])
        for at, job in each
        for _, before in [run for run in runs[namespace, earlier] if run[0] <= at][-1:]
        if job in lives and lives[job].started < ends[before]
    ]
    events = admin.within("").list("Event", fields="reason=FailedScheduling")
    waits = {pod: seconds for key in runs for pod, seconds in cluster.node.pending_seconds(key[0]).items()}
    refused = {each["involvedObject"]["name"]: each["message"] for each in events}
    jobs = admin.within("").list("CarbonScaledJob")
    starts = {each["spec"]["targetRef"]["name"]: each["status"].get("decisions", [{}])[-1] for each in jobs}
    pending = [
        f"\n  {pod}, for {waits.get(pod, 0) / 60:.0f} min, after {starts.get(pod.rpartition('-')[0])}: {why}"
        for pod, why in refused.items()
    ]
    return {"Late": late, "Out of order": out_of_order, "Pending": pending}


@click.command(help=__doc__)
@click.option("--speed", type=click.Choice(["300", "450", "600", "900"]), default="600", show_default=True)
def main(speed):
    """At these speeds each half hour falls on a whole second, as a Job's scheduled time must."""
    month, speed = 8 if datetime.now(UTC).month < 7 or datetime.now(UTC).month > 9 else 12, int(speed)
    start = datetime(2021, month, 9, tzinfo=UTC).timestamp()
    # Of 15 days, assess takes the first seven as history and replays the next seven.
    grid = find_grid("california").read().series.between(start - 7 * DAY + 1, start + 8 * DAY - 1)
    with stage() as (cluster, admin):
        cluster.use_scheduler()
        for number in range(NODES):
            cluster.add_node(f"node-{number}", NODE_CPUS)
        jobs = list(cron_jobs(month))
        spaces = {name: new_namespace(admin, name) for name in {job[0] for job in jobs}}
        for namespace, name, schedule, hours, cpus in jobs:
            manifest = cron_job(name, schedule, {"work": f"{hours * 60:.0f}m"}, timeZone="America/Los_Angeles")
            manifest["spec"]["successfulJobsHistoryLimit"] = 100
            retain_runs(spaces[namespace], spaces[namespace].create(on_nodes(manifest, {"cpu": cpus})), hours * HOUR)
        promise = paste_advice(cluster, grid)
        # The operator reads a Job's times on its own, faster clock.
        cluster.kubectl("delete", "jobs", "--all", "-A", "--wait=false")
        stored = {(namespace, name): spaces[namespace].get("CronJob", name) for namespace, name, *_ in jobs}
        for namespace, name, _, hours, _ in jobs:
            retain_runs(spaces[namespace], stored[namespace, name], hours * HOUR / speed)
        assert [comes_after(stored["etl", name]) for name in CHAIN[1:]] == [(name,) for name in CHAIN[:2]]
        for manifest in signal_manifests("default", grid):
            admin.create(manifest)
        timeline = cluster.speed_up(speed, start, time.time() + 45)
        operator = SpedUp(cluster, "--operator-namespace=default", timeline=timeline, webhook=True)
        operator.start()
        runs = play(cluster, admin, stored, start, timeline)
        total = lacs(cluster, "report")["total"]
        print(f"{sum(map(is_labelled, stored.values()))} of {len(stored)} CronJobs labelled.", end=" ")
        print(f"{sum(map(len, runs.values()))} runs, of which {total['runs']} are in the report.")
        for name, found in faults(cluster, admin, stored, runs).items():
            print(f"{name}: {len(found)}", *sorted(found)[:10])
        saving = total["savedGrams"] / total["baselineEmissionsGrams"]
        print(f"Promised: {promise['advice']['savingOfMovedJobs']:.1%}, {promise['summary']['savedGrams']:.0f} g")
        print(f"Reported: {saving:.1%}, {total['savedGrams']:.0f} g")
        print(f"Of all 40: {promise['summary']['saving']:.1%} promised. Peak: {promise['summary']['peak']}")
        if "Traceback" in operator.logs():
            raise click.ClickException(operator.logs().partition("Traceback")[2][:3000])


if __name__ == "__main__":
    main()
