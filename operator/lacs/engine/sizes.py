"""The sizes that both the user and the workload allow."""

from functools import lru_cache
from typing import NamedTuple

from lacs.model.job import MAX_REPLICAS, JobSpec
from lacs.model.reasons import ReasonMessage
from lacs.model.scaling import Scaling, Sizes
from lacs.model.workload import Limits, WorkloadState


class Legal(NamedTuple):
    sizes: Sizes
    note: ReasonMessage | None
    """Where the workload allows less than the user asked for."""


def legal_sizes(spec: JobSpec, workload: WorkloadState) -> Legal:
    items = workload.items.total if workload.items else None
    return _legal(spec.min_replicas, spec.max_replicas, spec.allowed_replicas, spec.scaling, workload.limits, items)


def sizes_of(spec: JobSpec) -> Sizes:
    """On a workload that allows any size."""
    return legal_sizes(spec, WorkloadState(replicas=0)).sizes


def resting_size(spec: JobSpec, workload: WorkloadState) -> int:
    """For a workload with no end of its own, once its work is done: 0, or the smallest legal size from minReplicas."""
    if spec.min_replicas == 0 and workload.limits.can_pause:
        return 0
    return legal_sizes(spec, workload).sizes.least


def survivable(replicas: int, limits: Limits) -> int:
    """The nearest size that the workload survives."""
    if replicas == 0 and limits.can_pause:
        return 0
    return max(replicas if limits.most is None else min(replicas, limits.most), limits.least)


@lru_cache(maxsize=256)
def _legal(
    least: int, most: int, allowed: tuple[int, ...], scaling: Scaling, limits: Limits, items: int | None
) -> Legal:
    # Where `most` is the workload's own size, it can be any 32-bit number.
    wanted = [size for size in sorted(allowed) or (*range(min(most, MAX_REPLICAS)), most) if least <= size <= most]
    legal = [size for size in wanted if survivable(size, limits) == size]
    note = limits.note
    if not any(legal):
        legal.append(survivable(most, limits))
        note = note or ReasonMessage(
            "NoCommonSize",
            f"The workload can run at none of the sizes that the spec allows, so it runs at {legal[-1]}. "
            "Bring minReplicas, maxReplicas and allowedReplicas within its own limits.",
        )
    if items:
        # No more pods run than there are items.
        enough = next((size for size in legal if size >= items), legal[-1])
        legal = [size for size in legal if size <= enough]
    return Legal(Sizes.of(legal, scaling), note)
