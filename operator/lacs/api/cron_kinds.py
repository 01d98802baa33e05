"""Reads Argo's CronWorkflow and Spark's ScheduledSparkApplication as CronJobs, so that one set of rules serves all."""

from lacs.model.manifest import CRON_JOB, CRON_WORKFLOW, RUN_KINDS, Manifest, dig, kind_of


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
    kept |= {
        "timeZone": None if zone == "Local" else zone,
        "jobTemplate": {"metadata": _with_marks({}, spec), "spec": run_spec},
    }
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
