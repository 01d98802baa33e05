"""What the real Job controller does with the Job adapter's writes, and with the writes that the adapter avoids."""

import pytest

from tests.support.manifests import batch_job
from tests.support.waiting import stays, wait_for
from tests.workloads.kinds import FAIL_ON_ANY_ERROR, IGNORE_KILLS, Adapted


def read(kube, name="work"):
    return Adapted(kube.get("Job", name)).read()


def started(kube, job):
    kube.create(job)
    name = job["metadata"]["name"]
    wait_for(lambda: read(kube, name).ready == job["spec"]["parallelism"], "its pods")


def resize(kube, replicas, name="work"):
    kube.patch("Job", name, Adapted(kube.get("Job", name)).resize(replicas).body)


def succeed(kube, pod):
    kube.patch("Pod", pod["metadata"]["name"], {"status": {"phase": "Succeeded"}}, "status")


def test_a_work_queue_ignores_its_size_after_a_success_and_suspending_it_would_complete_it(kube):
    started(kube, batch_job("work", 3))
    succeed(kube, kube.list("Pod")[0])
    wait_for(lambda: read(kube).limits.note, "the first success")
    assert Adapted(kube.get("Job", "work")).resize(0) is None

    kube.patch("Job", "work", {"spec": {"parallelism": 0}})
    stays(lambda: read(kube).replicas == 2, "two workers running", seconds=1.5)
    kube.patch("Job", "work", {"spec": {"suspend": True}})
    assert wait_for(lambda: read(kube).ending, "the early completion").succeeded


def test_shrinking_fails_exactly_the_jobs_that_the_adapter_will_not_shrink(kube, node, namespace):
    policies = {
        "fail-job": ([FAIL_ON_ANY_ERROR], {}),
        "ignore-first": ([IGNORE_KILLS, FAIL_ON_ANY_ERROR], {}),
        "fail-index": ([FAIL_ON_ANY_ERROR | {"action": "FailIndex"}], {"backoffLimitPerIndex": 0}),
    }
    for name, (rules, more) in policies.items():
        # A finalizer holds the failed pod until the Job controller has seen it, as a slow kubelet would.
        job = batch_job(name, 2, 2, completionMode="Indexed", podFailurePolicy={"rules": rules}, **more)
        job["spec"]["template"]["metadata"]["finalizers"] = ["tests.lacs.dev/linger"]
        kube.create(job)
    wait_for(lambda: node.running(namespace) == 6, "the pods")
    assert [name for name in policies if not read(kube, name).limits.can_pause] == ["fail-job"]

    for name in policies:
        kube.patch("Job", name, {"spec": {"parallelism": 1}})
    assert not wait_for(lambda: read(kube, "fail-job").ending, "the failure").succeeded
    for name in ("ignore-first", "fail-index"):
        wait_for(lambda name=name: read(kube, name).ready == 1, "the smaller size")
        assert (read(kube, name).ending, read(kube, name).items.done) == (None, 0)
    for pod in kube.list("Pod"):
        kube.patch("Pod", pod["metadata"]["name"], {"metadata": {"finalizers": None}})


def test_a_removed_pod_that_exits_0_gets_no_credit(kube):
    started(kube, batch_job("work", 1, 1, pod={"shutdown": "1h"}))
    resize(kube, 0)
    (pod,) = wait_for(lambda: [p for p in kube.list("Pod") if "deletionTimestamp" in p["metadata"]], "the removal")
    succeed(kube, pod)
    stays(lambda: read(kube).items.done == 0, "no completion", seconds=1.5)


def test_the_active_deadline_runs_on_while_a_job_is_paused(kube):
    kube.create(batch_job("work", 0, 1, activeDeadlineSeconds=1))
    state = wait_for(lambda: (state := read(kube)).ending and state, "the failure")
    assert not state.ending.succeeded
    assert state.fails_at == pytest.approx(state.ending.at, abs=10)
