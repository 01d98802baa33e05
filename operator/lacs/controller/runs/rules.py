"""Which runs lacs leaves alone. The webhook and the controller both ask here."""

from collections.abc import Iterable

from lacs.api.labelled_run import LABELLED_RUN_ANNOTATION
from lacs.model.manifest import Manifest, annotation, controlling_owner, cron_job_of, is_finished, is_released

_INSTANTIATE_ANNOTATION = "cronjob.kubernetes.io/instantiate"


def has_other_owner(run: Manifest) -> bool:
    """A Job with no labels gets those of its pods, so a JobSet's children may carry ours."""
    return controlling_owner(run) is not None and cron_job_of(run) is None


def is_manual(run: Manifest) -> bool:
    """From `kubectl create job --from`."""
    return annotation(run, _INSTANTIATE_ANNOTATION) == "manual"


def is_generated(job: Manifest) -> bool:
    return annotation(job, LABELLED_RUN_ANNOTATION) is not None


def has_hand_written(jobs: Iterable[Manifest]) -> bool:
    """Among the CarbonScaledJobs that name a workload. One that has finished will never steer it."""
    return any(not (is_generated(job) or is_released(job) or is_finished(job)) for job in jobs)
