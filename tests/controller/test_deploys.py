"""Runs that a deploy tool, an orchestrator or Kueue has a say in, and misspelt labels. The grid is dirty for hours."""

import base64
import json
import time

import jsonpatch
import pytest
import yaml

from lacs.api.labels import scaled_job_name
from lacs.model.times import HOUR, parse_time
from tests.support.chart import helm
from tests.support.jobs import Jobs
from tests.support.labelled import cron_job, events_on, is_held, wait_status, wait_until_labelled, with_labels
from tests.support.manifests import batch_job
from tests.support.shared_operator import KNOWN, shared_jobs, shared_kube  # noqa: F401
from tests.support.waiting import wait_for
from tests.workloads import kinds

QUEUE, GATES = "kueue.x-k8s.io/queue-name", "kueue.x-k8s.io/admission-gated-by"


@pytest.fixture
def warnings(cluster, kube):
    """Creates a manifest with kubectl, and gives what that printed beside the object."""

    def create(manifest, *flags):
        result = cluster.run_kubectl("create", "-n", kube.namespace, "-f", "-", *flags, stdin=json.dumps(manifest))
        assert result.returncode == 0, result.stderr
        return result.stderr

    return create


def labelled(manifest, annotations=None, **labels):
    manifest["metadata"]["labels"] = labels
    return with_labels(manifest, None, KNOWN | (annotations or {}), deadline="12h")


def test_a_helm_release_whose_common_labels_reach_a_hook_and_a_job_succeeds(kube, cluster, tmp_path):
    hook = {"helm.sh/hook": "pre-install,pre-upgrade", "lacs.dev/hold": "always"}
    manifests = [
        labelled(batch_job("migrate", pod={"work": "0.2s"}), hook),
        labelled(batch_job("seed", pod={"work": "0.2s"})),
        labelled(cron_job("charted")),
    ]
    manifests[2]["spec"]["jobTemplate"]["metadata"] = {"labels": {"app.kubernetes.io/managed-by": "Helm"}}
    (tmp_path / "templates").mkdir()
    (tmp_path / "Chart.yaml").write_text("{apiVersion: v2, name: app, version: 1.0.0}")
    (tmp_path / "templates/all.yaml").write_text(yaml.safe_dump_all(manifests))
    flags = "--install", "--wait", "--wait-for-jobs", "--timeout=60s", "-n", kube.namespace
    helm("upgrade", "app", tmp_path, *flags, env=cluster.environment())
    assert "Helm hook" in wait_for(lambda: events_on(kube, manifests[0], "NotHeld"))[0]
    wait_for(lambda: kube.status("Job", "seed").get("succeeded"))
    wait_until_labelled(kube, kube.get("CronJob", "charted"))


def airflow_job(name):
    job = labelled(batch_job(name))
    job["spec"]["template"]["metadata"]["labels"] = {"dag_id": "etl", "kubernetes_pod_operator": "True"}
    return job


def workflow(name, annotations=None, **spec):
    manifest = labelled(kinds.workflow(name))
    manifest["spec"] |= spec
    manifest["metadata"]["annotations"] = KNOWN if annotations is None else annotations
    return manifest


NOT_HELD = {
    "argo-hook": (lambda name: labelled(batch_job(name), {"argocd.argoproj.io/hook": "PreSync"}), "Argo CD hook"),
    "argo-cd": (
        lambda name: labelled(batch_job(name), {"argocd.argoproj.io/tracking-id": "a"}),
        "lacs.dev/hold: always",
    ),
    "flux": (lambda name: labelled(batch_job(name), **{"kustomize.toolkit.fluxcd.io/name": "a"}), "Flux made it"),
    "airflow": (airflow_job, "Airflow"),
    "dagster": (lambda name: labelled(batch_job(name), **{"dagster/run-id": "1"}), "Dagster"),
    "lock": (lambda name: workflow(name, synchronization={"mutexes": [{"name": "db"}]}), "spec.synchronization"),
    "time-limit": (lambda name: workflow(name, {}, activeDeadlineSeconds=7200), "activeDeadlineSeconds"),
}


@pytest.mark.parametrize("name", NOT_HELD)
def test_a_run_that_something_waits_for_starts_at_once_and_says_why(name, kube, warnings):
    make, cause = NOT_HELD[name]
    manifest = make(name)
    assert cause in warnings(manifest)
    assert not kube.get(manifest["kind"], name)["spec"].get("suspend")
    assert cause in wait_for(lambda: events_on(kube, manifest, "NotHeld"))[0]


def test_a_deploy_tool_is_known_by_its_field_manager_and_hold_always_overrules_it(kube, warnings):
    assert "Argo CD made it" in warnings(labelled(batch_job("synced")), "--field-manager=argocd-controller")
    always = labelled(batch_job("always"), {"lacs.dev/hold": "always"})
    assert warnings(always, "--field-manager=argocd-controller") == ""
    assert wait_status(Jobs(kube), kube.get("Job", "always"), phase="Waiting")


def test_a_workflow_is_held_only_as_far_as_its_time_limit_and_its_templates_lock_allow(kube, jobs):
    run = kube.create(workflow("limited", activeDeadlineSeconds=int(9 * HOUR)))
    assert parse_time(wait_status(jobs, run, phase="Waiting")["startBy"]) + HOUR < time.time() + 9 * HOUR
    template = {"storedWorkflowTemplateSpec": {"synchronization": {"semaphores": [{"configMapKeyRef": {}}]}}}
    kube.patch("Workflow", "limited", {"status": template})
    assert "spec.synchronization" in wait_for(lambda: events_on(kube, run, "Started"))[0]
    assert not kube.get("Workflow", "limited")["spec"].get("suspend")


def test_a_misspelt_key_gets_a_warning_an_event_and_an_explanation(kube, warnings, lacs, cluster):
    def explained(name):
        out = lacs("explain", f"cronjob/{name}", "-n", kube.namespace, "--kubeconfig", cluster.kubeconfig).out
        return " ".join(out.split())

    hint = "Did you mean the label lacs.dev/deadline?"
    misspelt, misplaced = with_labels(cron_job("misspelt"), dealine="12h"), batch_job("misplaced")
    assert hint in warnings(misspelt)
    assert hint in warnings(with_labels(misplaced, None, {"lacs.dev/deadline": "12h"}))
    assert hint in wait_for(lambda: events_on(kube, misspelt, "InvalidLabel"))[0]
    assert hint in explained("misspelt") and "its runs are not held" in explained("misspelt")

    assert warnings(labelled(cron_job("right"))) == ""
    assert "At most 1h (Declared) Hold It may be held for up to about 11h." in explained("right")
    kube.create(with_labels(cron_job("replacing", concurrencyPolicy="Replace"), deadline="12h"))
    assert "It will start at once: its CronJob's concurrencyPolicy, Replace" in explained("replacing")


def test_a_job_that_gets_kueues_default_queue_after_our_webhook_gets_our_gate(kube, admin, serve_webhook):
    """The API server calls webhooks in the order of their names, and this stand-in for Kueue's comes last."""

    def default_queue(job):
        return job | {"metadata": job["metadata"] | {"labels": job["metadata"]["labels"] | {QUEUE: "default"}}}

    def answer(request):
        patch = jsonpatch.make_patch(request["object"], default_queue(request["object"])).to_string()
        return {"patchType": "JSONPatch", "patch": base64.b64encode(patch.encode()).decode()}

    serve_webhook("zz-kueue", answer, {"example.com/default-queue": "yes"})
    job = labelled(batch_job("defaulted"), **{"example.com/default-queue": "yes"})
    wait_for(lambda: QUEUE in kube.create(job, dry_run=True)["metadata"]["labels"])
    assert kube.create(job)["metadata"]["annotations"][GATES] == "lacs.dev/carbon"


def test_time_in_kueues_queue_is_neither_running_nor_length(kube, jobs):
    run = kube.create(labelled(batch_job("queued", pod={"work": "1s"}, suspend=True), **{QUEUE: "team"}))
    wait_status(jobs, run, reason="CarbonHigh")
    resumed = kube.patch("Job", "queued", {"spec": {"suspend": False}}, dry_run=True)
    assert GATES not in resumed["metadata"]["annotations"]
    kube.patch("Job", "queued", {"metadata": {"labels": {"lacs.dev/deadline": "1s"}}})
    wait_status(jobs, run, phase="Waiting", reason="WaitingForKueue")
    risk = jobs.wait_condition("DeadlineAtRisk", True, "WaitingForKueue", scaled_job_name(run))
    assert "maxReplicas" not in risk["message"]
    queued = time.monotonic()
    wait_for(lambda: time.monotonic() > queued + 4, "a wait that is longer than the run")
    admitted = time.time()
    kube.patch("Job", "queued", {"spec": {"suspend": False}})
    (learned,) = wait_for(lambda: kube.get("CarbonJobHistory", "queued"))["spec"]["runs"]
    assert 0.5 < learned["workSeconds"] <= time.time() - admitted + 1


def test_a_queue_label_on_the_pods_alone_is_held_by_suspend(kube, jobs):
    job = labelled(batch_job("pods-only"))
    job["spec"]["template"]["metadata"]["labels"] = {QUEUE: "team"}
    run = kube.create(job)
    assert (is_held(run), GATES in run["metadata"]["annotations"]) == (True, False)
    wait_status(jobs, run, phase="Waiting", reason="CarbonHigh")
