"""Which of several CarbonScaledJobs on one workload steers it."""

from lacs.model.manifest import Manifest, Ref, dig, has_finalizer, is_released, target_of
from lacs.model.reasons import ReasonMessage


def rival(job: Manifest, siblings: list[Manifest]) -> ReasonMessage | None:
    """Why `job` must leave the workload alone: an elder steers it, or another has yet to hand it back."""
    if "jobTemplate" in job["spec"]:
        return None
    for other in sorted(siblings, key=_rank):
        if (_wants(other) and _rank(other) < _rank(job)) or (_holds(other) and not _holds(job)):
            return ReasonMessage(
                "OtherCarbonScaledJob",
                f"{Ref.of(other)} already steers {target_of(job)}. Delete one of the two, or wait for it to finish.",
            )
    return None


def inherited_original(siblings: list[Manifest], uid: str, replicas: int) -> int | None:
    """An earlier run leaves a Deployment at `minReplicas`, which is not the size that its owner gave it."""
    earlier = [other for other in siblings if _is_finished(other) and _can_restore(other, uid)]
    last = dig(max(earlier, key=_rank, default=None), "status")
    original: int | None = last["originalReplicas"] if dig(last, "state", "replicas") == replicas else None
    return original


def has_successor(job: Manifest, siblings: list[Manifest]) -> bool:
    """Another has taken over a finished job's duty to give the size back."""
    uid = dig(job, "status", "target", "uid")
    others = (other for other in siblings if _can_restore(other, uid) and "deletionTimestamp" not in other["metadata"])
    return _is_finished(job) and any(not _is_finished(other) or _rank(other) > _rank(job) for other in others)


def _rank(job: Manifest) -> tuple[bool, str, bool, str]:
    metadata = job["metadata"]
    return "jobTemplate" not in job["spec"], metadata["creationTimestamp"], not _holds(job), metadata["name"]


def _is_finished(job: Manifest) -> bool:
    return dig(job, "status", "phase") in ("Succeeded", "Failed")


def _wants(job: Manifest) -> bool:
    if "jobTemplate" in job["spec"] and not dig(job, "status", "target"):
        return False
    leaving = is_released(job) or "deletionTimestamp" in job["metadata"]
    return not (leaving or _is_finished(job) or job["spec"].get("dryRun"))


def _holds(job: Manifest) -> bool:
    applies = dig(job, "status", "target", "appliedReplicas") is not None
    return has_finalizer(job) and (applies or not _is_finished(job))


def _can_restore(job: Manifest, uid: str) -> bool:
    recorded = dig(job, "status", "originalReplicas") is not None and dig(job, "status", "target", "uid") == uid
    return recorded and has_finalizer(job)
