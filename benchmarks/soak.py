"""Passes thousands of short jobs through one operator, and checks that nothing in it grows.

Half of them are labelled Jobs, and a fifth of all are under a ResourceQuota.
"""

import re
import sys
import time
from collections import defaultdict
from typing import NamedTuple

import click
import psutil

from benchmarks.rig.stage import Probed, new_namespace, operator_kubeconfig, stage, wait_until
from lacs.controller.runtime.memory import TRIM_SECONDS
from tests.support.client import Client
from tests.support.labelled import wait_until_served, with_labels
from tests.support.manifests import batch_job, scaled_job, static_signal

ROUNDS = 10
IN_FLIGHT = 50
WARM_ROUNDS = 3
"""Caches and the allocator's pools fill first."""


class Level(NamedTuple):
    memory_mib: float
    tasks: int
    series: int
    open_files: int


ALLOWED_GROWTH = Level(memory_mib=3, tasks=2, series=0, open_files=10)


def submit(kube: Client, number: int) -> None:
    name, pod = f"job-{number}", {"work": "0.2s"}
    job = batch_job(name, parallelism=0, completions=1, pod=pod, ttlSecondsAfterFinished=5)
    spec = {"cmin": "1s", "cmax": "10s", "maxReplicas": 1, "restartOverhead": "0s", "ttlSecondsAfterFinished": 0}
    kube = kube.within("limited" if number % 5 == 0 else "default")
    if number % 2:
        job = batch_job(name, pod={"work": "1s"}, ttlSecondsAfterFinished=0)
        kube.create(with_labels(job, deadline="1h", series=f"series-{number % 20}"))
    elif number % 4:
        kube.create(
            scaled_job(name, jobTemplate={"spec": {"completions": 1, "template": job["spec"]["template"]}}, **spec)
        )
    else:
        kube.create(job)
        kube.create(scaled_job(name, targetRef={"apiVersion": "batch/v1", "kind": "Job", "name": name}, **spec))


def run_round(kube: Client, numbers: range) -> None:
    for first in range(0, len(numbers), IN_FLIGHT // 2):
        wait_until(lambda: len(kube.list("CarbonScaledJob")) <= IN_FLIGHT // 2, "jobs to finish", 300)
        for number in numbers[first : first + IN_FLIGHT // 2]:
            submit(kube, number)
    wait_until(lambda: not kube.list("CarbonScaledJob") and not kube.list("Job"), "the last jobs to go", 300)


def measure(operator: Probed) -> Level:
    operator.wait_until_quiet()
    series = len(operator.metrics())
    time.sleep(TRIM_SECONDS)  # Until then, its size includes memory that it has freed.
    return Level(operator.memory_mib(), operator.tasks(), series, psutil.Process(operator.pid).num_fds())


def lines_of_unfinished(logs: str) -> list[str]:
    lines = defaultdict(list)
    for line in logs.splitlines():
        if named := re.search(r"\bjob-\d+", line):
            lines[named[0]].append(line)
    return [line for each in lines.values() if not any(": Succeeded: " in line for line in each) for line in each]


@click.command(help=__doc__)
@click.option("--jobs", type=click.IntRange(ROUNDS), default=3000, show_default=True)
def main(jobs: int) -> None:
    each = jobs // ROUNDS
    with stage() as (cluster, kube):
        kube.create(static_signal("default", 100))
        new_namespace(kube, "limited", pods=IN_FLIGHT)
        operator = Probed(
            cluster, timeline=cluster.node.timeline, kubeconfig=operator_kubeconfig(cluster), webhook=True
        )
        operator.start()
        wait_until_served(kube)
        levels, began = [], time.monotonic()
        print("    Jobs  Seconds      MiB    Tasks   Series    Files")
        for done in range(each, each * ROUNDS + 1, each):
            run_round(kube.within(""), range(done - each, done))
            levels.append(level := measure(operator))
            counts = "".join(f"{count:9}" for count in level[1:])
            print(f"{done:8}{time.monotonic() - began:9.0f}{level.memory_mib:9.1f}{counts}", flush=True)
        counted = operator.metric("lacs_jobs_finished_total", result="succeeded")
        logs = operator.logs()
    failures = [
        f"{field} grew from {warm:g} to {last:g}"
        for field, warm, last, allowed in zip(
            Level._fields, levels[WARM_ROUNDS - 1], levels[-1], ALLOWED_GROWTH, strict=True
        )
        if last - warm > allowed
    ]
    if counted != each * ROUNDS:
        failures.append(f"lacs_jobs_finished_total counts {counted} successes, not {each * ROUNDS}")
        failures += lines_of_unfinished(logs)
    print("FAILED" if failures else "Level", *failures, sep="\n  ")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
