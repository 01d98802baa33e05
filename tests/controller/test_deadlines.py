"""Whole runs on a sped-up clock. They all start together, and each test waits for its own."""

import pytest

from lacs.model.series import Series
from lacs.model.times import DAY, HOUR, parse_time
from lacs.sandbox.grid import signal_manifests
from tests.support.jobs import DIRTY, Jobs
from tests.support.manifests import batch_job, pod_template
from tests.support.waiting import wait_for
from tests.workloads.kinds import deployment

OPERATOR_SPEED = 720
"""Twelve hours pass in a minute."""
DUE = {"deadline": "12h", "interval": "20m", "powerWatts": 1000}
ROOMY = DUE | {"deadlineMargin": "1h30m"}


def indexed(completions, **pod):
    return {"spec": {"completions": completions, "completionMode": "Indexed", "template": pod_template(**pod)}}


@pytest.fixture(scope="module")
def fleet(operator, admin, shared_namespace):
    jobs = Jobs(admin.within(shared_namespace))
    jobs.set_signal(DIRTY)
    start = operator.now() // HOUR * HOUR - 3 * DAY
    day = [400] * 4 + [100] * 5 + [400] * 15
    config_map, signal = signal_manifests("daily", Series.regular(start, HOUR, day * 5))
    admin.apply(config_map)
    admin.create(signal)
    wait_for(lambda: admin.status("CarbonSignal", "daily").get("intensity"))

    jobs.apply("late", cmin="4h", cmax="8h", pod={"shared_work": "7h"}, **ROOMY)
    jobs.apply("blind", cmin="4h", cmax="16h", pod={"shared_work": "14h"}, signalRef={"name": "none"}, **ROOMY)
    # At the declared speed its 24 items would take 12h in all. The Job controller's second between two items is 12
    # minutes here, so the margin is wide. engine/test_slow_jobs.py holds both slow jobs to the default margin.
    jobs.apply("slow", cmin="12h", cmax="12h", jobTemplate=indexed(24, work="50m"), deadlineMargin="3h30m", **DUE)
    jobs.apply("slow-start", cmin="8h", cmax="8h", pod={"shared_work": "8h", "startup": "72m"}, **ROOMY)
    jobs.apply("cramped", cmin="8h", cmax="8h", pod={"shared_work": "7h30m", "capacity": 3}, **ROOMY)
    jobs.steer(deployment("endless", 1), "endless", cmin="4h", cmax="6h", **ROOMY)
    twin = {"cmin": "10h", "cmax": "14h", "signalRef": {"name": "daily"}, **ROOMY}
    jobs.apply("steered", pod={"shared_work": "12h"}, **twin)
    jobs.steer(batch_job("dry", 4, pod={"shared_work": "12h"}), "dry", dryRun=True, **twin)
    return jobs


def finished(fleet, name):
    return fleet.wait(name, timeout=150, phase="Succeeded")


def test_left_on_a_dirty_grid_a_job_starts_by_itself_in_time_for_cmax(fleet, node):
    status = finished(fleet, "late")
    assert status["deadlineMet"]
    first_start = node.lifetimes(fleet.kube.namespace, "late")[0].started
    assert 2 * HOUR <= parse_time(status["deadlineTime"]) - first_start < 6 * HOUR
    assert status["savedGrams"] == pytest.approx(0, abs=0.1 * status["emissionsGrams"])


def test_a_job_whose_signal_is_missing_finishes_on_time_with_estimated_emissions(fleet):
    status = finished(fleet, "blind")
    assert status["deadlineMet"]
    assert status["estimatedEmissionsGrams"] == status["emissionsGrams"] > 0


def test_a_job_at_60_percent_of_its_declared_speed_finishes_on_time(fleet):
    status = finished(fleet, "slow")
    assert status["deadlineMet"]
    assert status["lengthSeconds"] == pytest.approx(20 * HOUR, rel=0.15)


def test_a_job_whose_pods_take_a_tenth_of_the_deadline_to_start_finishes_on_time(fleet):
    status = finished(fleet, "slow-start")
    assert status["deadlineMet"]
    assert status["energyKWh"] > status["workDoneSeconds"] / HOUR + 4


def test_a_job_with_pods_stuck_pending_counts_only_those_that_run(fleet):
    status = finished(fleet, "cramped")
    assert status["deadlineMet"]
    assert status["workDoneSeconds"] == pytest.approx(7.5 * HOUR, rel=0.15)
    assert fleet.events("PodsNotReady", "cramped")


def test_a_deployment_is_done_after_cmax_and_left_at_its_least_size(fleet):
    assert finished(fleet, "endless")["deadlineMet"]
    fleet.wait_size(0, "endless", "Deployment")


def test_a_dry_run_writes_nothing_and_estimates_what_its_steered_twin_saves(fleet, operator):
    saved = finished(fleet, "steered")["savedGrams"]
    finished(fleet, "dry")

    def caught_up():
        status = fleet.status("dry")
        return status["shadow"]["accounts"]["workSpentSeconds"] > status["workDoneSeconds"] - 1 and status

    status = wait_for(caught_up)
    assert saved > 2000
    assert status["estimatedSavedGrams"] == pytest.approx(saved, rel=0.1)
    assert "savedGrams" not in status
    metadata = fleet.kube.get("Job", "dry")["metadata"]
    assert (metadata["generation"], "lacs" in {entry["manager"] for entry in metadata["managedFields"]}) == (1, False)
    totals = {"namespace": fleet.kube.namespace, "signal": "daily"}
    for dry_run, expected in (("false", saved), ("true", status["estimatedSavedGrams"])):
        baseline, grams = (
            operator.metric(f"lacs_{part}emissions_grams_total", dry_run=dry_run, **totals)
            for part in ("baseline_", "")
        )
        assert baseline - grams == pytest.approx(expected, rel=1e-4)
