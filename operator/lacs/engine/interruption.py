"""Whether a job's pods may be removed, and the sizes that this leaves it."""

from lacs.model.job import Interruptible, JobSpec
from lacs.model.scaling import Sizes
from lacs.model.state import JobState
from lacs.model.workload import WorkloadState


def interruptible(spec: JobSpec, state: JobState, workload: WorkloadState) -> Interruptible:
    """`Auto` is left for a Job of several items, which loses a pod only if little work is lost with it."""
    if not spec.has_deadline or not spec.length_known:
        return Interruptible.NEVER  # Nothing would say when a pause must end.
    if spec.interruptible is not Interruptible.AUTO:
        return spec.interruptible
    checkpoints = state.progress.from_annotation
    one_pod = workload.items.total == 1 if workload.items else workload.work_queue and spec.max_replicas == 1
    if one_pod and not checkpoints:
        return Interruptible.NEVER
    if workload.do_not_evict:
        return Interruptible.BETWEEN_ITEMS
    return Interruptible.AUTO if workload.items and not checkpoints else Interruptible.ANYTIME


def running_size(state: JobState, workload: WorkloadState) -> int:
    """A size that is asked for counts as running: its pods may exist before we hear of them."""
    return 0 if workload.suspended else max(state.replicas, workload.replicas)


def uninterrupted_sizes(spec: JobSpec, sizes: Sizes, running: int) -> Sizes:
    """It starts at full size. One that runs can only grow."""
    if running:
        return Sizes.of({running, *(size for size in sizes.replicas if size > running)}, spec.scaling)
    return Sizes.of({sizes.full} if sizes.least else {0, sizes.full}, spec.scaling)
