"""Runs that Argo, Tekton, Spark and KubeRay start. Each kind is a stand-in CRD, and the test plays its controller."""

import json
import time
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from lacs.api.cron_job_run import CronJobRun
from lacs.api.labels import awaited, scaled_job_name
from lacs.api.run_limits import retries
from lacs.model.manifest import dig
from lacs.model.times import HOUR, format_time, parse_time
from tests.support.chart import CHART, helm
from tests.support.jobs import KIND, Jobs
from tests.support.labelled import (
    daily_at,
    events_on,
    far_schedule,
    set_clean_later,
    wait_status,
    wait_until_served,
    with_labels,
)
from tests.support.manifests import batch_job, pod_template
from tests.support.operators import Operator
from tests.support.shared_operator import KNOWN, shared_jobs, shared_kube  # noqa: F401
from tests.support.waiting import stays, wait_for
from tests.workloads import kinds

SPARK = {"applicationState": {"state": "COMPLETED"}}, "sparkoperator.k8s.io/app-name"
KINDS = {
    "cronworkflow": (kinds.cron_workflow, {"phase": "Succeeded"}, "workflows.argoproj.io/workflow"),
    "scheduledsparkapplication": (kinds.scheduled_spark_application, *SPARK),
    "sparkapplication": (kinds.spark_application, *SPARK),
    "pipelinerun": (
        kinds.pipeline_run,
        {"conditions": [{"type": "Succeeded", "status": "True"}]},
        "tekton.dev/pipelineRun",
    ),
    "rayjob": (
        lambda name, **spec: kinds.ray_job(name, shutdownAfterJobFinishes=True, **spec),
        {"jobStatus": "SUCCEEDED"},
        "ray.io/cluster",
    ),
}


@pytest.fixture(scope="module")
def labelling_operator(cluster, admin, shared_namespace):
    """An operator with the chart's rights and policies. It registers its own webhook, as no pod of ours is real."""
    cluster.install_crds(*kinds.stand_in_definitions())
    home = f"{shared_namespace}-lacs"
    cluster.kubectl("create", "namespace", home)
    values = {"crds": {"install": False}, "watchNamespaces": [shared_namespace], "webhook": {"enabled": False}}
    helm("install", "lacs", CHART, "--namespace", home, values=values, env=cluster.environment())
    cluster.kubectl("create", "clusterrole", home, "--verb=*", "--resource=mutatingwebhookconfigurations")
    cluster.kubectl(
        "create", "clusterrolebinding", home, f"--clusterrole={home}", f"--serviceaccount={home}:lacs-operator"
    )
    set_clean_later(admin.within(home), "default")
    account = cluster.service_account_kubeconfig(home, "lacs-operator")
    flags = f"--operator-namespace={home}", f"--namespace={shared_namespace}"
    process = Operator(cluster, *flags, timeline=cluster.node.timeline, kubeconfig=account, webhook=True)
    process.account = account
    process.start()
    wait_until_served(admin.within(shared_namespace))
    yield process
    process.stop()
    helm("uninstall", "lacs", "--namespace", home, "--no-hooks", env=cluster.environment())
    assert "Traceback" not in process.logs()


@pytest.fixture
def cli(lacs, kube, labelling_operator):
    def run(*arguments):
        result = lacs(*arguments, "-n", kube.namespace, "--kubeconfig", labelling_operator.account)
        assert result.code == 0, result
        return result.out

    return run


def waits(run):
    return run["spec"].get("suspend") is True or run["spec"].get("status") == "PipelineRunPending"


def fresh(kube, run):
    return kube.get(run["kind"], run["metadata"]["name"])


def set_status(kube, run, **status):
    kube.patch(run["kind"], run["metadata"]["name"], {"status": status}, "" if run["kind"] == "Workflow" else "status")


def create(kube, manifest):
    """The run itself or, for a schedule, its first run."""
    stored = kube.create(manifest)
    if stored["kind"] not in ("CronWorkflow", "ScheduledSparkApplication"):
        return stored
    run = kinds.scheduled_run(stored, f"{stored['metadata']['name']}-1")
    known = lambda: "lacs.dev/max-runtime" in kube.create(run, dry_run=True)["metadata"].get("annotations", ())  # noqa: E731
    wait_for(known, "the webhook to know the schedule")
    return kube.create(run)


def hold(jobs, kind, name, spec=None, deadline="12h", **fields):
    if "cron" in kind or "scheduled" in kind:
        fields = {"schedule": far_schedule()} | fields
    run = create(jobs.kube, with_labels(KINDS[kind][0](name, **fields), spec, KNOWN, deadline=deadline))
    assert waits(run)
    wait_status(jobs, run, phase="Waiting", reason="CarbonHigh")
    return run


def bare_pod(name, labels):
    return {"apiVersion": "v1", "kind": "Pod", **pod_template(), "metadata": {"name": name, "labels": labels}}


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_is_held_started_never_paused_and_counted(kind, jobs, kube, cli):
    _, success, pod_label = KINDS[kind]
    run = hold(jobs, kind, kind, spec="{interruptible: Anytime, maxReplicas: 9}")
    name, job = run["metadata"]["name"], scaled_job_name(run)
    assert job in cli("explain", f"{kind}/{kind}")
    assert job[-5:] in cli("plan")
    jobs.edit(job, policy="RunNow")
    wait_for(lambda: not waits(fresh(kube, run)))
    started = fresh(kube, run)["spec"]
    assert started == {key: it for key, it in run["spec"].items() if key not in ("suspend", "status")}

    if kind == "rayjob":
        set_status(kube, run, rayClusterName=name)
    kube.create(bare_pod(name, {pod_label: name}))
    wait_status(jobs, run, phase="Running", readyReplicas=1)
    jobs.edit(job, override={"replicas": 0, "until": "2999-01-01T00:00:00Z"})
    stays(lambda: fresh(kube, run)["spec"] == started, seconds=0.5)
    set_status(kube, run, **success)
    assert wait_status(jobs, run, phase="Succeeded")["energyKWh"] > 0
    wait_for(lambda: json.loads(kube.get(KIND, job)["metadata"]["annotations"]["lacs.dev/run"]).get("recorded"))
    kube.delete("Pod", name)


@pytest.mark.parametrize("command", ["start", "release"])
def test_a_command_starts_every_kind(command, jobs, kube, cli):
    runs = {kind: hold(jobs, kind, f"{command}-{kind}") for kind in KINDS}
    for kind, run in runs.items():
        cli(command, f"{kind}/{command}-{kind}")
        assert not waits(fresh(kube, run))


def test_a_pause_starts_every_kind(jobs, kube, lacs, cluster):
    runs = [hold(jobs, kind, f"paused-{kind}") for kind in KINDS]
    flags = "-n", kube.namespace, "--kubeconfig", cluster.kubeconfig
    assert lacs("pause", *flags).code == 0
    wait_for(lambda: not any(waits(fresh(kube, run)) for run in runs))
    assert lacs("resume", *flags).code == 0


@pytest.mark.parametrize("policy", ["Allow", "Forbid", "Replace"])
def test_a_cron_workflow_ends_before_the_soonest_of_its_schedules(policy, jobs, kube):
    soon = (datetime.now(UTC) + timedelta(hours=10)).replace(second=0, microsecond=0)
    lines = [far_schedule(), daily_at(soon.astimezone(ZoneInfo("Asia/Tokyo")))]
    fields = {"schedule": "", "schedules": lines, "timezone": "Asia/Tokyo", "concurrencyPolicy": policy}
    status = wait_status(jobs, hold(jobs, "cronworkflow", policy.lower(), **fields))
    assert soon.timestamp() - 3 * HOUR < parse_time(status["startBy"]) <= soon.timestamp() - HOUR


def test_labels_in_workflow_metadata_count_and_forbid_needs_a_declared_length(kube, cli):
    marks = {"labels": {"lacs.dev/max-delay": "10h"}}
    stored = kube.create(kinds.cron_workflow("inner", workflowMetadata=marks, concurrencyPolicy="Forbid"))
    assert "Forbid, would lose a run" in " ".join(cli("explain", "cronwf/inner").split())
    run = kube.create(kinds.scheduled_run(stored, "inner-1"))
    assert waits(run)
    wait_for(lambda: not waits(fresh(kube, run)))


@pytest.mark.parametrize("kind", ["cronworkflow", "scheduledsparkapplication"])
def test_a_held_run_waits_for_its_suspended_schedule_and_starts_when_the_label_goes(kind, jobs, kube):
    run = hold(jobs, kind, "followed")
    schedule = run["metadata"]["ownerReferences"][0]["kind"]
    kube.patch(schedule, "followed", {"spec": {"suspend": True}})
    wait_status(jobs, run, reason="CronJobSuspended")
    kube.patch(schedule, "followed", {"spec": {"suspend": False}})
    wait_status(jobs, run, reason="CarbonHigh")
    kube.patch(schedule, "followed", {"metadata": {"labels": {"lacs.dev/deadline": None}}})
    wait_for(lambda: not waits(fresh(kube, run)))


def test_a_workflow_that_is_submitted_by_hand_runs_at_once_and_is_counted(jobs, kube):
    hold(jobs, "cronworkflow", "manual")
    run = kinds.scheduled_run(kube.get("CronWorkflow", "manual"), "")
    run = kube.create(kinds.with_metadata(run, generateName="manual-"))
    assert not waits(run)
    wait_status(jobs, run, reason="RunNow")


def test_retained_workflows_give_a_length_to_the_operator_and_to_assess(jobs, kube, cli):
    stored = kube.create(kinds.cron_workflow("retained", schedules=["0 2 * * *"]))
    for day in (1, 2, 3):
        began = time.time() - 24 * day * HOUR
        times = {"startedAt": format_time(began), "finishedAt": format_time(began + 600)}
        kube.create(kinds.with_status(kinds.scheduled_run(stored, f"retained-{day}"), phase="Succeeded", **times))
    kube.patch("CronWorkflow", "retained", {"metadata": {"labels": {"lacs.dev/deadline": "12h", "only": "this"}}})
    wait_for(lambda: len(dig(kube.get("CarbonJobHistory", "retained"), "spec", "runs") or ()) == 3)
    (row,) = (line for line in cli("assess", "-l", "only", "--grid=california").splitlines() if "/retained" in line)
    assert "10m" in row.split()


@pytest.mark.parametrize(
    ("manifest", "why"),
    [
        (kinds.ray_job("kept"), "shutdownAfterJobFinishes"),
        (KINDS["rayjob"][0]("shared", clusterSelector={"ray.io/cluster": "any"}), "clusterSelector"),
        (KINDS["rayjob"][0]("typed", submissionMode="InteractiveMode"), "InteractiveMode"),
        (kinds.pipeline_run("cancelled", status="Cancelled"), "spec.status"),
        (kinds.spark_application("airflow", driver={"labels": {"spark_kubernetes_operator": "True"}}), "Airflow"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_run_that_cannot_wait_safely_runs_at_once(manifest, why, kube):
    run = kube.create(with_labels(manifest, None, KNOWN, deadline="12h"))
    assert run["spec"] == manifest["spec"]
    assert why in wait_for(lambda: events_on(kube, run, "NotHeld"))[0]


@pytest.mark.parametrize(
    ("spec", "why"),
    [
        ({"synchronization": {"mutexes": [{"name": "db"}]}}, "synchronization"),
        ({"activeDeadlineSeconds": 60}, "run down"),
    ],
)
def test_a_cron_workflow_with_a_lock_or_a_time_limit_runs_at_once(spec, why, kube, cli):
    name, marks = why.replace(" ", "-"), {"labels": {"lacs.dev/max-delay": "10h"}}
    stored = kube.create(kinds.cron_workflow(name, workflowSpec=spec, workflowMetadata=marks))
    assert why in " ".join(cli("explain", f"cronwf/{name}").split())
    run = kube.create(kinds.scheduled_run(stored, f"{name}-1"))
    assert not waits(run)
    assert why in wait_for(lambda: events_on(kube, run, "NotHeld"))[0]


def delete_schedule(kube, run):
    """The garbage collector takes its run."""
    owner = run["metadata"]["ownerReferences"][0]
    kube.delete(owner["kind"], owner["name"])
    # It looks for new kinds only every 30 s.
    wait_for(lambda: "deletionTimestamp" in kube.get(KIND, scaled_job_name(run))["metadata"], timeout=60)


def remakes(kube, run):
    labelled = ((dig(it, "metadata", "labels", "lacs.dev/remake-of"), it) for it in kube.list(run["kind"]))
    return [it for first, it in labelled if first == run["metadata"]["name"]]


@pytest.mark.parametrize("kind", ["cronworkflow", "scheduledsparkapplication"])
def test_a_held_run_that_is_deleted_with_its_schedule_is_made_again_as_its_controller_would(kind, jobs, kube):
    marks = {"labels": {"team": "a"}, "annotations": {"note": "b"}, "finalizers": ["example.com/keep"]}
    run = hold(jobs, kind, "replaced", concurrencyPolicy="Forbid")
    deadline = wait_status(jobs, run)["deadlineTime"]
    delete_schedule(kube, run)
    fields = {"workflowMetadata": marks} if kind == "cronworkflow" else {}
    manifest = KINDS[kind][0]("replaced", schedule=far_schedule(), concurrencyPolicy="Forbid", **fields)
    manifest["metadata"]["labels"] = {"workflows.argoproj.io/controller-instanceid": "second", "tier": "c"}
    schedule = kube.create(with_labels(manifest, None, KNOWN, deadline="12h"))

    (remake,) = wait_for(lambda: remakes(kube, run))
    theirs, ours = kinds.scheduled_run(schedule, "any"), remake["metadata"]
    assert remake["spec"] == theirs["spec"] | {"suspend": True}
    assert ours["labels"] == theirs["metadata"]["labels"] | {
        "lacs.dev/deadline": "12h",
        "lacs.dev/series": "replaced",
        "lacs.dev/remake-of": "replaced-1",
    }
    assert [owner["uid"] for owner in ours["ownerReferences"]] == [schedule["metadata"]["uid"]]
    if fields:
        assert {"note", "workflows.argoproj.io/scheduled-time"} <= ours["annotations"].keys()
        assert ours["finalizers"] == marks["finalizers"]
    assert wait_status(jobs, remake, reason="CarbonHigh")["deadlineTime"] == deadline
    wait_for(lambda: kube.get(KIND, scaled_job_name(run)) is None)
    jobs.edit(scaled_job_name(remake), policy="RunNow")
    wait_for(lambda: not waits(fresh(kube, remake)))
    assert len(remakes(kube, run)) == 1


@pytest.mark.parametrize(
    ("run", "again"),
    [
        (kinds.workflow(), 0),
        (kinds.spark_application(), 0),
        (kinds.spark_application(restartPolicy={"type": "Never", "onFailureRetries": 2}), 0),
        (kinds.spark_application(restartPolicy={"type": "OnFailure", "onFailureRetries": 2}), 2),
    ],
)
def test_only_a_run_that_asks_for_retries_may_start_over(run, again):
    assert retries(run) == again


def test_only_a_job_waits_for_the_cron_jobs_that_it_comes_after():
    marks = {"lacs.dev/after": "extract"} | CronJobRun(scheduled=format_time(0), template="any").annotations()
    runs = (with_labels(run, None, marks, deadline="12h") for run in (batch_job("load"), kinds.workflow()))
    assert list(map(awaited, runs)) == [("extract",), ()]


def test_a_held_run_that_a_person_deletes_stays_deleted(jobs, kube):
    run = hold(jobs, "cronworkflow", "unwanted")
    kube.delete("Workflow", "unwanted-1")
    wait_for(lambda: kube.get(KIND, scaled_job_name(run)) is None, timeout=60)
    assert remakes(kube, run) == []


def test_a_bare_pod_with_a_label_gets_a_warning(kube, cluster):
    def warning(labels):
        arguments = "create", "--dry-run=server", "-n", kube.namespace, "--filename=-"
        return cluster.run_kubectl(*arguments, stdin=json.dumps(bare_pod("bare", labels))).stderr

    wait_for(lambda: "lacs wait" in warning({"lacs.dev/deadline": "12h"}))
    assert warning({"app": "other"}) == warning({}) == ""


def test_with_no_operator_the_watchdog_and_an_uninstall_start_all_but_what_was_created_suspended(
    jobs, kube, cli, labelling_operator
):
    theirs = [
        kube.create(with_labels(manifest, None, KNOWN, deadline="12h"))
        for manifest in (
            kinds.pipeline_run("theirs", status="PipelineRunPending"),
            kinds.spark_application("theirs", suspend=True),
            KINDS["rayjob"][0]("theirs", suspend=True),
        )
    ]
    soon, later = ([hold(jobs, kind, f"in-{it}-{kind}", deadline=it) for kind in KINDS] for it in ("12h", "36h"))
    lost = hold(jobs, "cronworkflow", "lost")
    wait_for(lambda: all(events_on(kube, run, "Held") for run in later))
    labelling_operator.stop()
    try:
        delete_schedule(kube, lost)
        kube.create(with_labels(kinds.cron_workflow("lost", schedule=far_schedule()), None, KNOWN, deadline="12h"))
        cli("watchdog", "--period=12h")
        assert len(remakes(kube, lost)) == 1
        assert [waits(fresh(kube, run)) for run in soon + later] == [False] * len(soon) + [True] * len(later)
        cli("release", "--all", f"--remove-webhook=lacs-{kube.namespace}-lacs")
        assert [waits(fresh(kube, run)) for run in later + theirs] == [False] * len(later) + [True] * len(theirs)
    finally:
        labelling_operator.start()
        wait_until_served(kube)


def test_a_kind_is_held_only_once_its_crd_and_the_right_to_start_it_are_there(kube, admin, cluster, labelling_operator):
    def is_held(manifest):
        return waits(kube.create(with_labels(manifest, None, KNOWN, deadline="12h"), dry_run=True))

    role = admin.get("ClusterRole", "lacs-operator-jobs")
    rules = [it | {"verbs": ["get", "list", "watch"]} if "rayjobs" in it["resources"] else it for it in role["rules"]]
    admin.patch("ClusterRole", "lacs-operator-jobs", {"rules": rules})
    uninstalled = hold(Jobs(kube), "cronworkflow", "uninstalled")
    labelling_operator.stop()
    delete_schedule(kube, uninstalled)
    removed = "pipelineruns.tekton.dev", "cronworkflows.argoproj.io"
    cluster.kubectl("delete", "crd", *removed)
    labelling_operator.start()
    wait_until_served(kube)
    assert is_held(kinds.spark_application("probe"))
    assert not is_held(KINDS["rayjob"][0]("probe"))
    assert "No RayJob is held, for lack of the right to patch rayjobs" in labelling_operator.logs()
    wait_for(lambda: kube.get(KIND, scaled_job_name(uninstalled)) is None)

    # In this order, since the operator looks again sooner while it lacks a right.
    cluster.install_crds(*(it for it in kinds.stand_in_definitions() if it["metadata"]["name"] in removed))
    admin.patch("ClusterRole", "lacs-operator-jobs", {"rules": role["rules"]})
    wait_for(lambda: is_held(KINDS["rayjob"][0]("probe")) and is_held(kinds.pipeline_run("probe")), timeout=45)
    hold(Jobs(kube), "pipelinerun", "late")
