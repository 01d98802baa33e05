"""Which runs lacs leaves alone. The webhook and the controller both ask here."""

from collections.abc import Iterable

from lacs.api.labelled_run import LABELLED_RUN_ANNOTATION
from lacs.api.labels import MAX_RUNTIME_ANNOTATION, declares_length
from lacs.api.run_limits import limit_while_held
from lacs.model.manifest import WORKFLOW, Manifest, annotation, controlling_owner, cron_job_of, is_finished, is_released
from lacs.workloads.waited_for import why_not_held

_INSTANTIATE_ANNOTATION = "cronjob.kubernetes.io/instantiate"


def has_other_owner(run: Manifest) -> bool:
    """A Job with no labels gets those of its pods, so a JobSet's children may carry ours."""
    return controlling_owner(run) is not None and cron_job_of(run) is None


def is_manual(run: Manifest) -> bool:
    """From `kubectl create job --from` or `argo submit --from`. A CronWorkflow gives its own runs whole names."""
    if run.get("kind") == WORKFLOW.name:
        return bool(cron_job_of(run) and run["metadata"].get("generateName"))
    return annotation(run, _INSTANTIATE_ANNOTATION) == "manual"


def why_it_runs_now(run: Manifest) -> str | None:
    """Why a labelled run must not be held, in words that follow "as"."""
    if why := why_not_held(run):
        return why.message
    if limit_while_held(run) and not declares_length(run):
        return (
            f"its activeDeadlineSeconds would run down while it was held. Set {MAX_RUNTIME_ANNOTATION} to let it wait"
        )
    return None


def is_generated(job: Manifest) -> bool:
    return annotation(job, LABELLED_RUN_ANNOTATION) is not None


def has_hand_written(jobs: Iterable[Manifest]) -> bool:
    """Among the CarbonScaledJobs that name a workload. One that has finished will never steer it."""
    return any(not (is_generated(job) or is_released(job) or is_finished(job)) for job in jobs)
