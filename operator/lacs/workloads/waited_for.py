"""Runs that must not be held, since another system waits for them, would be held up by them or would fail them."""

from lacs.model.manifest import (
    GROUP,
    PIPELINE_RUN,
    RAY_JOB,
    WORKFLOW,
    Manifest,
    annotation,
    cron_job_of,
    dig,
    workflow_spec,
)
from lacs.model.reasons import ReasonMessage
from lacs.workloads.fields import entries, section, text
from lacs.workloads.tekton import PipelineRun

HOLD_ANNOTATION = f"{GROUP}/hold"

_HOOKS = {"helm.sh/hook": "a Helm", "argocd.argoproj.io/hook": "an Argo CD"}
# Flux and Argo CD render Helm charts too, so Helm comes last. With each tool go its field managers, and the labels
# or annotations that it puts on what it applies. Argo CD's default label up to 2.14 names no tool.
_DEPLOY_TOOLS = {
    "Flux": {
        "kustomize-controller",
        "helm-controller",
        "kustomize.toolkit.fluxcd.io/name",
        "helm.toolkit.fluxcd.io/name",
    },
    "Argo CD": {
        *("argocd-controller", "argocd-application-controller"),
        *("argocd.argoproj.io/tracking-id", "argocd.argoproj.io/instance"),
    },
    "Helm": {"helm", "meta.helm.sh/release-name", "app.kubernetes.io/managed-by=Helm"},
}


def why_not_held(run: Manifest) -> ReasonMessage | None:
    """A CronJob's runs carry its template's labels, but nothing waits for them. The message follows "as"."""
    if run["kind"] == WORKFLOW.name and any(section(workflow_spec(run), "synchronization").values()):
        return ReasonMessage("HoldsLock", "it would keep the lock in spec.synchronization from other Workflows")
    if run["kind"] == PIPELINE_RUN.name and text(run, *PipelineRun.flag) not in ("", PipelineRun.suspended):
        return ReasonMessage("CannotSuspend", "its spec.status already cancels or stops it")
    if run["kind"] == RAY_JOB.name:
        if dig(run, "spec", "shutdownAfterJobFinishes") is not True or section(run, "spec", "clusterSelector"):
            needs = "shutdownAfterJobFinishes: true and no clusterSelector"
            return ReasonMessage("CannotSuspend", f"KubeRay fails a suspended RayJob unless it has {needs}")
        if text(run, "spec", "submissionMode") == "InteractiveMode":
            return ReasonMessage("Orchestrated", "its client waits for its cluster, in InteractiveMode")
    if cron_job_of(run):
        return None
    if hook := next((tool for key, tool in _HOOKS.items() if annotation(run, key)), None):
        return ReasonMessage("DeployHook", f"it is {hook} hook, and a deploy waits for it")
    if "spark_kubernetes_operator" in section(run, "spec", "driver", "labels"):
        return ReasonMessage("Orchestrated", "Airflow made it, and fails a task whose driver does not start")
    if "kubernetes_pod_operator" in section(run, "spec", "template", "metadata", "labels"):
        return ReasonMessage("Orchestrated", "Airflow made it, and fails a task whose Job has no pod")
    labels = section(run, "metadata", "labels")
    if "dagster/run-id" in labels or labels.get("app.kubernetes.io/part-of") == "dagster":
        return ReasonMessage("Orchestrated", "Dagster made it, and fails a run that is slow to start")
    if annotation(run, HOLD_ANNOTATION) != "always" and (tool := _deploy_tool(run)):
        remedy = f"To hold it anyway, create it with the annotation {HOLD_ANNOTATION}: always"
        return ReasonMessage("Deployed", f"{tool} made it, and a deploy may wait for it. {remedy}")
    return None


def _deploy_tool(run: Manifest) -> str | None:
    labels = section(run, "metadata", "labels")
    signs = {*labels, *section(run, "metadata", "annotations"), *(f"{key}={value}" for key, value in labels.items())}
    signs |= {text(entry, "manager") for entry in entries(run, "metadata", "managedFields")}
    return next((tool for tool, marks in _DEPLOY_TOOLS.items() if marks & signs), None)
