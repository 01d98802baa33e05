"""A Job under the real operator, on the real clock."""

import json
import time

import pytest

from lacs.model.times import format_time, parse_time
from tests.support.jobs import CLEAN, DIRTY, KIND
from tests.support.manifests import batch_job, pod_template, static_signal
from tests.support.waiting import stays, wait_for
from tests.workloads.kinds import FAIL_ON_ANY_ERROR

pytestmark = pytest.mark.usefixtures("operator")
LONG = {"cmin": "20h", "cmax": "20h"}


def template(pod=None, **spec):
    return {"spec": {"template": pod_template(**(pod or {})), **spec}}


def pod_names(kube):
    return {pod["metadata"]["name"] for pod in kube.list("Pod") if "deletionTimestamp" not in pod["metadata"]}


def test_a_job_waits_while_the_grid_is_dirty_and_runs_when_it_is_clean(jobs, node, operator, cluster):
    jobs.apply(**LONG, powerWatts=3600, pue=1.5)
    status = jobs.wait(phase="Waiting", desiredReplicas=0, reason="CarbonHigh", intensity=DIRTY)
    assert status["bounds"] == {"lower": 100, "upper": 400}
    assert "Waiting for cleaner power: 400.0 g/kWh now" in status["message"]
    assert (jobs.size(), node.lifetimes(jobs.kube.namespace)) == (0, [])

    jobs.set_signal(CLEAN)
    jobs.wait(phase="Running", desiredReplicas=4, readyReplicas=4, reason="CarbonLow")
    jobs.set_signal(DIRTY)
    jobs.wait(phase="Waiting", readyReplicas=0)
    status = wait_for(lambda: (found := jobs.status())["target"]["runningReplicas"] == 0 and found)
    resizes = jobs.events("Resized")
    assert [message.split(". ")[0] for message in resizes] == [
        f"Resized Job work from {n}" for n in ("0 to 4", "4 to 0")
    ]
    assert status["powerSource"] == "Declared"
    assert status["energyKWh"] >= status["workDoneSeconds"] * 1.5 / 1000 > 0
    assert status["savedGrams"] == pytest.approx(status["baselineEmissionsGrams"] - status["emissionsGrams"], abs=1e-4)

    labels = {"namespace": jobs.kube.namespace}
    wait_for(lambda: operator.metric("lacs_job_emissions_grams_total", **labels) == status["emissionsGrams"])
    assert operator.metric("lacs_emissions_grams_total", **labels) == pytest.approx(status["emissionsGrams"])
    above_idle = operator.metric("lacs_above_idle_emissions_grams_total", **labels)
    assert above_idle == pytest.approx(status["emissionsGrams"] * (1 - status["idleWatts"] / 3600))
    assert operator.metric("lacs_job_saved_nodes_on_grams", **labels) == status["savedGramsNodesOn"]
    assert operator.metric("lacs_job_info", phase="Waiting", policy="DLACS", dry_run="false", **labels) == 1
    header = cluster.kubectl("get", "csj", "-n", jobs.kube.namespace).splitlines()[0].split()
    assert {"PHASE", "REPLICAS", "INTENSITY", "PROGRESS", "DEADLINE", "REASON"} <= set(header)

    jobs.delete()
    wait_for(lambda: operator.metric("lacs_job_info", **labels) is None, "its series to go")
    wait_for(lambda: jobs.size() is None, "its Job to go")
    assert operator.metric("lacs_emissions_grams_total", **labels) == pytest.approx(status["emissionsGrams"])


def test_a_waiting_job_writes_nothing_from_one_interval_to_the_next(jobs):
    jobs.apply(interval="1s", deadline="30d")
    jobs.wait(phase="Waiting")
    version = jobs.kube.get(KIND, "work")["metadata"]["resourceVersion"]
    stays(lambda: jobs.kube.get(KIND, "work")["metadata"]["resourceVersion"] == version, seconds=2.5)


def test_a_finished_job_is_reported_once_and_deleted_after_its_time_to_live(jobs, operator):
    secret = {"containers": [{"name": "a", "image": "a", "env": [{"name": "KEY", "value": "hunter2"}]}]}
    job = template({"work": "1h"}, completions=2, ttlSecondsAfterFinished=0)
    job["spec"]["template"]["spec"] |= secret
    jobs.apply(policy="RunNow", jobTemplate=job)
    # A pod that starts and ends unseen within one second has no length, as its timestamps are whole seconds.
    jobs.wait(readyReplicas=2)
    jobs.finish_pods()
    status = jobs.wait(phase="Succeeded", deadlineMet=True, progress=1, powerSource="Estimated")
    assert (jobs.condition("Complete")["status"], jobs.condition("Failed")["status"]) == ("True", "False")
    assert status["workDoneSeconds"] > 0
    wait_for(lambda: jobs.events("Succeeded"))
    (line,) = (json.loads(line) for line in operator.logs().splitlines() if f'": "{jobs.kube.namespace}"' in line)
    assert (line["emissionsGrams"], line["spec"]["cmax"]) == (status["emissionsGrams"], "2h")
    assert "hunter2" not in operator.logs()
    assert operator.metric("lacs_jobs_finished_total", namespace=jobs.kube.namespace) == 1
    jobs.edit(ttlSecondsAfterFinished=0)
    wait_for(lambda: jobs.kube.get(KIND, "work") is None)


def test_a_failed_job_fails_its_carbon_scaled_job(jobs):
    jobs.apply(policy="RunNow", jobTemplate=template({"work": "0.1s", "exit_code": 3}, completions=1, backoffLimit=0))
    assert "backoff limit" in jobs.wait(phase="Failed", deadlineMet=False)["message"]
    assert jobs.condition("Failed")["status"] == "True"


@pytest.mark.parametrize(
    ("signal", "spec", "reason"),
    [
        ((250, 250, 250), {}, "FlatSignal"),
        ((0, 0, 400), {}, "CarbonLow"),
        ((400, 100, 400), {"deadline": "2020-01-01T00:00:00Z"}, "DeadlinePassed"),
        ((400, 100, 400), {"deadline": "1h"}, "DeadlineAtRisk"),
    ],
)
def test_with_nothing_to_wait_for_it_runs_at_full_size(jobs, signal, spec, reason):
    jobs.kube.apply(static_signal(f"{jobs.signal}-odd", *signal))
    jobs.apply(**LONG, **spec, signalRef={"name": f"{jobs.signal}-odd"})
    jobs.wait(desiredReplicas=4, reason=reason)
    assert jobs.condition("DeadlineAtRisk")["status"] == str(reason.startswith("Deadline"))


def test_a_missing_signal_is_named_and_heals(jobs):
    jobs.apply(signalRef={"name": f"{jobs.signal}-late"})
    assert "kubectl get carbonsignals" in jobs.wait_condition("Ready", False, "SignalNotFound")["message"]
    assert (jobs.condition("SignalAvailable")["status"], jobs.size()) == ("False", 1)
    jobs.kube.apply(static_signal(f"{jobs.signal}-late", DIRTY))
    jobs.wait_condition("Ready", True)
    jobs.wait_size(0)


def test_a_signal_that_is_deleted_is_charged_at_its_last_reading(jobs):
    jobs.set_signal(CLEAN)
    jobs.apply(**LONG, powerWatts=1000)
    jobs.wait(readyReplicas=4)
    jobs.kube.delete("CarbonSignal", jobs.signal)
    status = jobs.wait(reason="SignalUnavailable")
    assert status["emissionsGrams"] / status["energyKWh"] == pytest.approx(CLEAN, rel=1e-3)


def test_an_edit_removes_no_pod_and_keeps_the_accounts(jobs):
    jobs.set_signal(CLEAN)
    jobs.apply(**LONG, powerWatts=100)
    jobs.wait(readyReplicas=4)
    pods = pod_names(jobs.kube)
    jobs.edit(powerWatts=1_000_000, deadline="25h")
    status = jobs.wait(observedGeneration=2, desiredReplicas=4)
    assert pod_names(jobs.kube) == pods
    assert status["energyKWh"] < 4 * 100 * 120 / 3.6e6


def test_an_override_holds_until_its_time(jobs):
    jobs.apply(override={"replicas": 3, "until": "2100-01-01T00:00:00Z"})
    jobs.wait(desiredReplicas=3, reason="Override")
    jobs.edit(override={"until": format_time(time.time() + 2)})
    jobs.wait(desiredReplicas=0, reason="CarbonHigh")


def test_a_job_with_no_retries_survives_20_pauses_and_completes_every_index(jobs, node):
    spec = {"completions": 6, "completionMode": "Indexed", "backoffLimit": 0}
    jobs.steer(batch_job("work", 0, pod={"work": "1h"}, **spec), interruptible="Anytime")
    for replicas in (2, 0) * 20:
        jobs.edit(override={"replicas": replicas, "until": "2100-01-01T00:00:00Z"})
        wait_for(lambda n=replicas: node.running(jobs.kube.namespace) == n, f"{replicas} pods")
    jobs.edit(override={"replicas": 4})

    def finish_pods():
        jobs.finish_pods()
        return jobs.status()["phase"] == "Succeeded"

    wait_for(finish_pods)
    assert jobs.kube.status("Job", "work")["completedIndexes"] == "0-5"


def test_the_item_of_a_pod_that_somebody_deletes_counts_as_lost(jobs):
    jobs.apply(policy="RunNow", jobTemplate=template(completions=2))
    jobs.wait(readyReplicas=2)
    jobs.kube.delete("Pod", min(pod_names(jobs.kube)))
    wait_for(lambda: jobs.status().get("workLostSeconds"))
    status = jobs.status()
    assert status["state"]["accounts"]["workSpentSeconds"] > status["workDoneSeconds"]


def test_a_work_queue_is_left_to_drain_and_never_completed_early(jobs, node):
    jobs.set_signal(CLEAN)
    jobs.apply(**LONG)
    jobs.wait(readyReplicas=4)
    first, *others = pod_names(jobs.kube)
    jobs.kube.patch("Pod", first, pod_template(work="0.1s") | {"spec": {}})
    jobs.wait_condition("ScalingLimited", True, "QueueDraining")
    jobs.set_signal(DIRTY)
    jobs.wait(intensity=DIRTY)
    stays(lambda: node.running(jobs.kube.namespace) == 3 and jobs.status()["phase"] == "Running", seconds=1.5)
    for name in others:
        jobs.kube.patch("Pod", name, pod_template(work="0.1s") | {"spec": {}})
    jobs.wait(phase="Succeeded")
    assert jobs.kube.status("Job", "work")["succeeded"] == 4


def test_a_job_that_shrinking_would_fail_is_never_shrunk(jobs):
    jobs.steer(batch_job("work", 2, 10, podFailurePolicy={"rules": [FAIL_ON_ANY_ERROR]}))
    assert "137, 143" in jobs.wait_condition("ScalingLimited", True, "ShrinkingWouldFail")["message"]
    jobs.edit(override={"replicas": 0, "until": "2100-01-01T00:00:00Z"})
    jobs.wait(observedGeneration=2, desiredReplicas=2, reason="WorkloadLimit")
    assert jobs.size() == 2


def test_the_jobs_own_time_limit_brings_the_deadline_forward(jobs):
    jobs.apply(jobTemplate=template(activeDeadlineSeconds=7200))
    started = parse_time(wait_for(lambda: jobs.kube.status("Job", "work").get("startTime")))
    jobs.wait(deadlineTime=format_time(started + 7200))


def test_a_job_that_a_person_suspended_stays_so_with_the_risk_shown(jobs):
    jobs.set_signal(CLEAN)
    jobs.steer(batch_job("work", 1, 50, suspend=True), **LONG)
    assert "Resume it by" in jobs.wait_condition("DeadlineAtRisk", True, "Suspended")["message"]
    assert jobs.kube.get("Job", "work")["metadata"]["generation"] == 1
    jobs.kube.patch("Job", "work", {"spec": {"suspend": False}})
    jobs.wait_size(4)
    assert jobs.condition("Contested")["status"] == "False"


def test_a_bad_progress_annotation_is_reported_and_ignored(jobs):
    def report(text):
        jobs.kube.patch("Job", "work", {"metadata": {"annotations": {"lacs.dev/progress": text}}})

    jobs.steer(batch_job("work"))
    jobs.wait(phase="Waiting")
    report("0.4")
    jobs.wait(progress=0.4)
    for text in ("soon", "1.5", "0.1", "nan"):
        report(text)
        wait_for(lambda text=text: text in jobs.condition("ProgressValid").get("message", ""))
        assert (jobs.status()["progress"], jobs.status()["phase"]) == (0.4, "Waiting")
    report("0.5")
    jobs.wait_condition("ProgressValid", True)
