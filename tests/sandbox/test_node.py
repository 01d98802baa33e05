import pytest

from lacs.sandbox.script import ANNOTATION_PREFIX
from tests.support.manifests import batch_job, pod_template
from tests.support.waiting import wait_for


def bare_pod(name, **script):
    template = pod_template(**script)
    return {
        "apiVersion": "v1",
        "kind": "Pod",
        "metadata": template["metadata"] | {"name": name},
        "spec": template["spec"],
    }


def resize(kube, name, parallelism):
    kube.patch("Job", name, {"spec": {"parallelism": parallelism}})


def test_a_job_completes_after_its_pods_start_and_work_on_the_timeline(kube, node, namespace, speed_up):
    speed_up(3600, origin=0.0)
    kube.create(batch_job("items", parallelism=2, completions=2, pod={"startup": "10m", "work": "30m"}))

    wait_for(lambda: kube.condition("Job", "items", "Complete"), "the Job to complete")

    lifetimes = node.lifetimes(namespace, "items")
    assert [life.exit_code for life in lifetimes] == [0, 0]
    assert all(life.ready - life.started >= 599 and life.ended - life.ready >= 1799 for life in lifetimes)
    assert all(life.ended < 120 * 3600 for life in lifetimes)


def test_shared_work_survives_a_pause(kube, node, namespace):
    kube.create(batch_job("queue", parallelism=2, pod={"shared_work": "1h"}, backoffLimit=0))
    wait_for(lambda: kube.status("Job", "queue").get("ready") == 2, "two ready pods")
    resize(kube, "queue", 0)
    wait_for(lambda: not kube.list("Pod"), "the pods to go")
    worked = sum(life.stopped - life.ready for life in node.lifetimes(namespace))

    resize(kube, "queue", 1)
    (pod,) = wait_for(lambda: kube.list("Pod"), "a new pod")
    less_than_was_done = {f"{ANNOTATION_PREFIX}shared-work": f"{worked / 2:.3f}s"}
    kube.patch("Pod", pod["metadata"]["name"], {"metadata": {"annotations": less_than_was_done}})

    wait_for(lambda: kube.condition("Job", "queue", "Complete"), "the Job to complete")
    assert [life.exit_code for life in node.lifetimes(namespace)] == [143, 143, 0]


def test_a_deleted_pod_terminates_for_its_shutdown_time(kube, node, namespace):
    kube.create(bare_pod("slow", shutdown="0.5s"))
    wait_for(lambda: kube.condition("Pod", "slow", "Ready").get("status") == "True", "a ready pod")

    kube.delete("Pod", "slow")

    wait_for(lambda: kube.get("Pod", "slow") is None, "the pod to go")
    (life,) = node.lifetimes(namespace)
    assert life.ended - life.stopped >= 0.499


def test_a_pending_pod_starts_once_its_annotation_goes(kube, node, namespace):
    kube.create(bare_pod("stuck", pending=True))
    wait_for(lambda: kube.condition("Pod", "stuck", "PodScheduled").get("reason") == "Unschedulable")
    assert node.running(namespace) == 0

    kube.patch("Pod", "stuck", {"metadata": {"annotations": None}})

    wait_for(lambda: kube.status("Pod", "stuck")["phase"] == "Running", "the pod to run")


def test_pods_beyond_the_capacity_stay_pending(kube):
    kube.create(batch_job("crowd", parallelism=3, pod={"capacity": 2}))

    wait_for(lambda: kube.status("Job", "crowd").get("ready") == 2, "two ready pods")

    assert sorted(pod["status"]["phase"] for pod in kube.list("Pod")) == ["Pending", "Running", "Running"]


@pytest.mark.parametrize("script", [{"work": "soon"}, {"capacity": "-1"}, {"pending": "maybe"}], ids=str)
def test_a_malformed_annotation_fails_the_pod_and_is_named(kube, script):
    kube.create(bare_pod("typo", **script))

    wait_for(lambda: kube.status("Pod", "typo")["phase"] == "Failed", "the pod to fail")

    message = kube.status("Pod", "typo")["containerStatuses"][0]["state"]["terminated"]["message"]
    assert ANNOTATION_PREFIX + next(iter(script)) in message


def test_pods_work_on_through_an_api_server_restart_and_a_compaction(cluster, kube, node, namespace):
    kube.create(bare_pod("steady", work="2s"))
    wait_for(lambda: node.running(namespace), "the pod to start")

    cluster.stop_api_server()
    wait_for(lambda: node.lifetimes(namespace)[0].ended, "the pod to end")
    cluster.compact()
    cluster.start_api_server()

    wait_for(lambda: kube.status("Pod", "steady")["phase"] == "Succeeded", "the result to be reported")
    kube.create(bare_pod("next"))
    wait_for(lambda: node.running(namespace, "next"), "a new pod to start")
