"""What the real operator costs, against the real API server, with so many live jobs of one pod each.

The Job controller is frozen while the signal changes, so that a resize and the pod that follows are measured apart.
"""

import asyncio
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from benchmarks.rig.floor import bare_loop
from benchmarks.rig.stage import OPERATOR_NAMESPACE, Measured, operator_kubeconfig, operator_requests, stage, wait_until
from lacs.sandbox.cluster import Cluster
from tests.support.client import Client
from tests.support.jobs import CLEAN, DIRTY
from tests.support.manifests import scaled_job, static_signal

SCRAPE_SECONDS = 30
Figures = dict[str, float]


def signal_job_controller(cluster: Cluster, number: signal.Signals) -> None:
    cluster.controller_manager.process.send_signal(number)


@contextmanager
def cost(figures: Figures, what: str, jobs: int, cluster: Cluster, operator: Measured) -> Iterator[None]:
    operator.wait_until_quiet()
    cpu, requests = operator.cpu_seconds(), operator_requests(cluster)
    yield
    operator.wait_until_quiet()
    figures[f"{what}, CPU-ms"] = (operator.cpu_seconds() - cpu) * 1000 / jobs
    figures[f"{what}, API requests"] = (operator_requests(cluster) - requests) / jobs


def idle_share(operator: Measured) -> float:
    cpu, began = operator.cpu_seconds(), time.monotonic()
    for _ in range(2):
        operator.get("/metrics")
        time.sleep(SCRAPE_SECONDS)
    return (operator.cpu_seconds() - cpu) / (time.monotonic() - began)


def restart_seconds(operator: Measured, jobs: int) -> float:
    """From starting the process until it has decided on every job, and has nothing left to do."""
    operator.kill()
    began = time.monotonic()
    operator.start()
    quiet = operator.wait_until_quiet()
    assert operator.metric("lacs_reconcile_duration_seconds_count") >= jobs and not operator.metric("lacs_queue_depth")
    return quiet - began


def failover_seconds(cluster: Cluster, kube: Client) -> float:
    def holder() -> str:
        return kube.within(OPERATOR_NAMESPACE).get("Lease", "lacs-operator")["spec"]["holderIdentity"]

    flags = "--leader-elect", f"--operator-namespace={OPERATOR_NAMESPACE}"
    leader, standby = (Measured(cluster, *flags, timeline=cluster.node.timeline) for _ in range(2))
    leader.start()
    wait_until(lambda: leader.metric("lacs_leader"), "a leader")
    standby.start()
    before, began = holder(), time.monotonic()
    leader.kill()
    wait_until(lambda: holder() != before, "a new leader")
    return time.monotonic() - began


def measure(jobs: int) -> Figures:
    def logged(reason: str) -> bool:
        return operator.logs().count(f": {reason}: ") >= jobs

    def say(text: str) -> None:
        print(f"{jobs} jobs, {time.monotonic() - began:.0f} s: {text}", file=sys.stderr, flush=True)

    figures: Figures = {}
    with stage() as (cluster, kube):
        began, kubeconfig = time.monotonic(), operator_kubeconfig(cluster)
        kube.apply(static_signal("default", DIRTY))
        operator = Measured(cluster, timeline=cluster.node.timeline, kubeconfig=kubeconfig)
        operator.start()
        say("creating them")
        for number in range(jobs):
            kube.create(
                scaled_job(f"job-{number}", cmin="50h", cmax="100h", deadline="30d", interval="7d", maxReplicas=1)
            )
        wait_until(lambda: logged("Created"), "the Jobs")

        say("resizing")
        signal_job_controller(cluster, signal.SIGSTOP)
        with cost(figures, "One resize", jobs, cluster, operator):
            changed = time.monotonic()
            kube.apply(static_signal("default", CLEAN))
            wait_until(lambda: logged("Resized"), "the resizes")
            figures["From the signal's change to the last patch, s"] = time.monotonic() - changed
        say("starting pods")
        with cost(figures, "Following its pod until ready", jobs, cluster, operator):
            signal_job_controller(cluster, signal.SIGCONT)
            wait_until(lambda: cluster.node.running() >= jobs, "the pods")
            wait_until(lambda: ready(kube) >= jobs, "status to show them", pause_seconds=1 + jobs / 250)

        say("idling, then restarting")
        figures["Between decisions, % of a core"] = 100 * idle_share(operator)
        peak = operator.memory_mib("VmHWM")
        figures["Restart until every job is steered again, s"] = restart_seconds(operator, jobs)
        figures["Peak memory, MiB"] = max(peak, operator.memory_mib("VmHWM"))
        operator.kill()
        say("running the bare loop")
        signal_job_controller(cluster, signal.SIGSTOP)
        cpu, wall = asyncio.run(bare_loop(kubeconfig, 2))
        figures["Bare loop, CPU-ms a resize"], figures["Bare loop, s"] = cpu * 1000 / jobs, wall
        figures["From kill -9 of the leader to a new one, s"] = failover_seconds(cluster, kube)
    return figures


def ready(kube: Client) -> int:
    return sum(job["status"]["readyReplicas"] for job in kube.list("CarbonScaledJob"))


@click.command(help=__doc__)
@click.option("--jobs", "sizes", type=click.IntRange(1), multiple=True, default=[50, 500, 5000], show_default=True)
def main(sizes: tuple[int, ...]) -> None:
    columns = [measure(jobs) for jobs in sizes]
    print(f"| Jobs | {' | '.join(f'{jobs:,}' for jobs in sizes)} |\n{'|---' * (len(sizes) + 1)}|")
    for name in columns[0]:
        print(f"| {name} | {' | '.join(f'{column[name]:.3g}' for column in columns)} |")


if __name__ == "__main__":
    main()
