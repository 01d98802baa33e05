"""Pods that cannot resume, uneven items and broken templates, under the real operator on the real clock."""

import pytest

from tests.support.jobs import CLEAN, DIRTY, KIND
from tests.support.manifests import batch_job, pod_template, scaled_job
from tests.support.waiting import stays, wait_for

pytestmark = pytest.mark.usefixtures("operator")
SCHEDULE = "CarbonScaledCronJob"


def template(**spec):
    return {"spec": {"template": pod_template(), **spec}}


def test_no_pod_that_cannot_resume_is_removed(jobs, node):
    jobs.set_signal(CLEAN)
    guarded = template(completions=1, backoffLimit=0)
    guarded["spec"]["template"]["metadata"]["annotations"]["cluster-autoscaler.kubernetes.io/safe-to-evict"] = "false"
    jobs.apply("copied", maxReplicas=1, jobTemplate=template())
    jobs.apply("guarded", jobTemplate=guarded)
    jobs.apply("checkpoints", interruptible="Anytime", jobTemplate=template(completions=1))
    wait_for(lambda: node.running(jobs.kube.namespace) == 3)
    jobs.set_signal(DIRTY)
    jobs.steer(batch_job("running", 1, 1), "running", policy="FixedStart")
    jobs.wait("checkpoints", phase="Waiting", readyReplicas=0, interruptible="Anytime")
    for name in ("copied", "guarded", "running"):
        jobs.wait(name, intensity=DIRTY, readyReplicas=1, interruptible="Never")
    stays(lambda: node.running(jobs.kube.namespace) == 3, seconds=1)
    assert len(node.lifetimes(jobs.kube.namespace)) == 4


def test_a_long_last_item_ends_in_time(jobs):
    """Items of 1, 1, 1 and 20 s. The last starts only when another has ended."""
    spec = template(completions=4, completionMode="Indexed")
    jobs.apply(cmin="20s", cmax="23s", deadline="40s", interval="1s", jobTemplate=spec)
    timed = set()

    def set_lengths():
        for pod in jobs.kube.list("Pod"):
            name, index = pod["metadata"]["name"], pod["metadata"]["labels"]["batch.kubernetes.io/job-completion-index"]
            if name not in timed:
                timed.add(name)
                jobs.kube.patch("Pod", name, pod_template(work="20s" if index == "3" else "1s") | {"spec": {}})
        return jobs.status().get("phase") == "Succeeded"

    wait_for(set_lengths, timeout=90)
    assert jobs.status()["deadlineMet"]


def test_a_misspelt_field_of_a_template_is_named(jobs):
    jobs.apply(jobTemplate=template(backofLimit=0))
    assert "spec.backofLimit" in jobs.wait_condition("SpecWarning", True, "UnknownFields")["message"]


def schedule(jobs, name, job_template):
    spec = scaled_job("", jobTemplate=job_template, signalRef={"name": jobs.signal})["spec"]
    manifest = scaled_job(name) | {"kind": SCHEDULE, "spec": {"schedule": "@every 6h", "template": {"spec": spec}}}
    jobs.kube.create(manifest)


def test_a_schedule_tries_its_template_when_it_is_applied(jobs):
    def condition(name, kind, reason):
        return wait_for(lambda: (found := jobs.kube.condition(SCHEDULE, name, kind)).get("reason") == reason and found)

    misspelt = template(backofLimit=0)
    misspelt["spec"]["template"]["spec"]["restartPolicy"] = "Nevr"
    schedule(jobs, "misspelt", misspelt)
    schedule(jobs, "x" * 52, template(completions=100, completionMode="Indexed"))
    assert "restartPolicy" in condition("misspelt", "Ready", "InvalidTemplate")["message"]
    assert "DNS label" in condition("x" * 52, "Ready", "InvalidTemplate")["message"]
    fixed = {"jobTemplate": {"spec": {"template": {"spec": {"restartPolicy": "Never"}}}}}
    jobs.kube.patch(SCHEDULE, "misspelt", {"spec": {"template": {"spec": fixed}}})
    condition("misspelt", "Ready", "Scheduled")
    assert "backofLimit" in condition("misspelt", "SpecWarning", "UnknownFields")["message"]
    assert jobs.kube.list(KIND) == []
