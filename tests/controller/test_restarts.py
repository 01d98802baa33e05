"""The operator is killed, is away, or loses its Lease."""

import time

import pytest

from lacs.model.times import HOUR
from tests.support.jobs import CLEAN, DIRTY, KIND, steering
from tests.support.manifests import batch_job
from tests.support.waiting import stays, wait_for
from tests.workloads.kinds import stateful_set

LONG = {"cmin": "20h", "cmax": "20h"}


def test_after_kill_9_the_job_ends_on_time_no_pod_is_removed_and_nothing_is_counted_twice(
    jobs, speed_up, start_operator, node
):
    speed_up(60)
    operator = start_operator()
    jobs.set_signal(CLEAN)
    jobs.apply(
        cmin="80m",
        cmax="100m",
        deadline="1h",
        interval="1m",
        powerWatts=1000,
        pod={"shared_work": "80m"},
        policy="RunNow",
    )
    for least_work in (5 * 60, 30 * 60):
        wait_for(lambda least=least_work: jobs.status().get("workDoneSeconds", 0) > least)
        operator.kill()
        operator.start()
    status = jobs.wait(phase="Succeeded", deadlineMet=True)
    lives = node.lifetimes(jobs.kube.namespace)
    assert [life.exit_code for life in lives] == [0] * 4
    hours = sum(life.ended - life.started for life in lives) / HOUR
    assert status["energyKWh"] == pytest.approx(hours, rel=0.06)
    assert status["emissionsGrams"] == pytest.approx(hours * CLEAN, rel=0.06)
    assert status["workDoneSeconds"] == pytest.approx(80 * 60, rel=0.06)


def test_pods_that_were_deleted_during_a_restart_are_counted_to_their_end(jobs, start_operator, node):
    operator = start_operator()
    jobs.set_signal(CLEAN)
    jobs.apply(powerWatts=360_000, pod={"shutdown": "3s"}, **LONG)
    jobs.wait(readyReplicas=4)
    jobs.set_signal(DIRTY)
    jobs.wait_size(0)
    operator.kill()
    wait_for(lambda: not jobs.kube.list("Pod"))
    start_operator()
    wait_for(lambda: not jobs.status()["target"].get("runningReplicas"))
    seconds = sum(life.ended - life.started for life in node.lifetimes(jobs.kube.namespace))
    # Each of the four has a start and an end that are cut to the second.
    assert 10 * jobs.status()["energyKWh"] == pytest.approx(seconds, abs=4 * 1.5)


def test_a_size_that_was_stored_and_never_written_is_written_after_a_restart(jobs, start_operator):
    operator = start_operator()
    jobs.steer(batch_job("work", 2))
    jobs.wait_size(0)
    operator.kill()
    # As if it had died between the two writes.
    generation = jobs.kube.get("Job", "work")["metadata"]["generation"]
    jobs.kube.patch(KIND, "work", {"status": {"target": {"appliedReplicas": 4, "generation": generation}}}, "status")
    jobs.edit(policy="RunNow")
    operator.start()
    jobs.wait_size(4)
    assert jobs.status()["target"]["foreignChanges"] == 0


def test_what_was_deleted_while_it_was_away_is_dealt_with(jobs, start_operator):
    operator = start_operator()
    for name in ("before", "after"):
        jobs.steer(stateful_set(name, 3), name)
        jobs.wait_size(0, name, "StatefulSet")
    jobs.steer(batch_job("replaced", 3), "replaced")
    jobs.wait_size(0, "replaced")
    operator.kill()
    jobs.kube.delete(KIND, "before")
    jobs.kube.delete("Job", "replaced")
    jobs.kube.create(batch_job("replaced", 2))
    operator.start()
    jobs.delete("after")
    for name in ("before", "after"):
        jobs.wait_size(3, name, "StatefulSet")
    jobs.wait("replaced", originalReplicas=2)


def test_a_job_that_was_orphaned_while_it_was_away_runs_on(jobs, start_operator):
    operator = start_operator()
    jobs.apply()
    jobs.wait(phase="Waiting")
    operator.kill()
    jobs.kube.delete(KIND, "work", "Orphan")
    wait_for(lambda: not jobs.kube.get("Job", "work")["metadata"].get("ownerReferences"))
    operator.start()
    jobs.wait_size(4)
    wait_for(lambda: jobs.kube.get(KIND, "work") is None)


def test_a_target_that_appeared_while_it_was_away_is_charged_from_its_start(jobs, start_operator):
    operator, workload = start_operator(), batch_job("work", 2)
    jobs.apply(**steering(workload))
    jobs.wait(reason="TargetNotFound")
    operator.kill()
    jobs.kube.create(workload)
    wait_for(lambda: jobs.kube.status("Job", "work").get("ready") == 2)
    ready = time.time()
    wait_for(lambda: time.time() > ready + 3)
    start_operator()
    assert jobs.wait(phase="Waiting")["workDoneSeconds"] > 2 * 2


def test_release_works_with_the_operator_down_and_holds_when_it_returns(jobs, start_operator, lacs_cli):
    operator = start_operator()
    jobs.steer(stateful_set("target", 3), "target")
    jobs.apply("owned")
    jobs.wait_size(0, "target", "StatefulSet")
    jobs.wait("owned", phase="Waiting")
    operator.kill()
    jobs.apply("unseen")

    result = lacs_cli("release", "--all", "-n", jobs.kube.namespace)
    assert result.returncode == 0, result.stderr

    def sizes():
        return jobs.size("target", "StatefulSet"), jobs.size("owned"), jobs.size("unseen")

    assert sizes() == (3, 4, 4)
    assert not [job for job in jobs.kube.list(KIND) if job["metadata"].get("finalizers")]
    assert lacs_cli("release", "owned", "-n", jobs.kube.namespace).stdout.endswith("already released\n")
    assert "(released)" in lacs_cli("explain", "owned", "-n", jobs.kube.namespace).stdout
    operator.start()
    jobs.delete("owned")
    stays(lambda: sizes() == (3, 4, 4))

    jobs.steer(batch_job("annotated", 2), "annotated")
    jobs.wait_size(0, "annotated")
    jobs.kube.patch(KIND, "annotated", {"metadata": {"annotations": {"lacs.dev/released": "true"}}})
    jobs.wait("annotated", reason="Released")
    assert jobs.size("annotated") == 2
    report = lacs_cli("report", "-n", jobs.kube.namespace, "--output", "csv")
    assert (report.returncode, "annotated" in report.stdout) == (0, True)


def test_steering_goes_on_after_the_api_server_was_away_and_compacted(jobs, start_operator, cluster):
    operator = start_operator()
    jobs.apply(**LONG)
    jobs.wait(phase="Waiting")
    cluster.stop_api_server()
    cluster.compact()
    cluster.start_api_server()
    jobs.set_signal(CLEAN)
    jobs.wait(readyReplicas=4)
    assert operator.get("/healthz")[0] == 200


def test_a_frozen_leader_is_replaced_and_changes_no_size_when_it_wakes(jobs, start_operator):
    leader = start_operator("--leader-elect")
    jobs.apply(**LONG)
    jobs.wait(phase="Waiting")
    standby = start_operator("--leader-elect")
    assert (standby.metric("lacs_leader"), standby.metric("lacs_job_info")) == (0, None)
    assert (leader.metric("lacs_leader"), leader.metric("lacs_job_info")) == (1, 1)

    leader.freeze()
    jobs.set_signal(CLEAN)
    jobs.wait_size(4)
    jobs.set_signal(DIRTY)
    jobs.wait_size(0)
    generation = jobs.kube.get("Job", "work")["metadata"]["generation"]
    leader.thaw()
    assert leader.child.process.wait(60) == 1
    assert jobs.kube.get("Job", "work")["metadata"]["generation"] == generation

    successor = start_operator("--leader-elect")
    assert standby.stop() == 0
    wait_for(lambda: successor.metric("lacs_job_info") == 1)


def test_a_schedule_runs_three_times_across_a_restart_each_exactly_once(jobs, speed_up, start_operator, node):
    speed_up(600)
    operator = start_operator()
    spec = jobs.apply("sample", policy="RunNow", cmin="1m", cmax="1h", pod={"shared_work": "8m"})["spec"]
    jobs.delete("sample")
    jobs.kube.create(
        {
            "apiVersion": "lacs.dev/v1alpha1",
            "kind": "CarbonScaledCronJob",
            "metadata": {"name": "hourly"},
            "spec": {"schedule": "0 * * * *", "successfulJobsHistoryLimit": 10, "template": {"spec": spec}},
        }
    )

    def runs():
        return jobs.kube.status("CarbonScaledCronJob", "hourly").get("recentRuns", [])

    wait_for(lambda: jobs.kube.list(KIND))
    operator.kill()
    operator.start()
    wait_for(lambda: len(runs()) >= 3)
    jobs.kube.patch("CarbonScaledCronJob", "hourly", {"spec": {"suspend": True}})
    made = sorted(jobs.kube.list(KIND), key=lambda job: job["metadata"]["name"])
    times = [job["metadata"]["annotations"]["lacs.dev/scheduled-time"] for job in made]
    assert len(set(times)) == len(times) >= 3
    for job in made[:3]:
        assert 1 <= len(node.lifetimes(jobs.kube.namespace, job["metadata"]["name"])) <= 4
    assert "prediction" not in made[0]["spec"]
    assert "prediction" in made[-1]["spec"]
