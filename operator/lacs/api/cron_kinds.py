"""Reads Argo's CronWorkflow and Spark's ScheduledSparkApplication as CronJobs, so that one set of rules serves all."""

from lacs.model.manifest import CRON_JOB, CRON_WORKFLOW, RUN_KINDS, SCHEDULED_SPARK_APPLICATION, Manifest, dig, kind_of

SCHEDULE_LABELS = {
    CRON_WORKFLOW: "workflows.argoproj.io/cron-workflow",
    SCHEDULED_SPARK_APPLICATION: "sparkoperator.k8s.io/scheduled-app-name",
}
"""On each run of a schedule, with that schedule's name."""
_ARGO_COPIES = ("workflows.argoproj.io/controller-instanceid", "workflows.argoproj.io/creator")
"""Prefixes of the only labels that a Workflow gets from its CronWorkflow's own. A SparkApplication gets them all."""


def as_cron_job(manifest: Manifest) -> Manifest:
    """It keeps its kind. Anything but those two is returned as it is."""
    kind, spec = kind_of(manifest), _mapping(manifest, "spec")
    if kind == CRON_JOB or kind not in RUN_KINDS:
        return manifest
    run_spec = _mapping(spec, "workflowSpec" if kind == CRON_WORKFLOW else "template")
    zone = spec.get("timezone" if kind == CRON_WORKFLOW else "timeZone")
    kept: Manifest = {
        key: spec[key] for key in ("schedule", "schedules", "concurrencyPolicy", "suspend") if key in spec
    }
    own = _mapping(manifest, "metadata", "labels")
    labels = {key: own[key] for key in own if kind != CRON_WORKFLOW or str(key).startswith(_ARGO_COPIES)}
    labels[SCHEDULE_LABELS[kind]] = dig(manifest, "metadata", "name")
    metadata = _with_marks({"labels": labels, "finalizers": dig(spec, "workflowMetadata", "finalizers")}, spec)
    kept |= {"timeZone": None if zone == "Local" else zone, "jobTemplate": {"metadata": metadata, "spec": run_spec}}
    # Argo puts the `workflowMetadata` inside `workflowSpec` on a Workflow only after its creation.
    return manifest | {"metadata": _with_marks(_mapping(manifest, "metadata"), run_spec), "spec": kept}


def _with_marks(metadata: Manifest, spec: Manifest) -> Manifest:
    """In a file, or before validation, a value may be no text."""
    parts = {
        part: _mapping(metadata, part) | _mapping(spec, "workflowMetadata", part) for part in ("labels", "annotations")
    }
    return metadata | {part: {str(key): str(it) for key, it in marks.items()} for part, marks in parts.items()}


def _mapping(manifest: Manifest, *path: str) -> Manifest:
    return found if isinstance(found := dig(manifest, *path), dict) else {}
