"""The draw of a pod, busy and idle, estimated from what it requests and from its CPU time."""

from typing import NamedTuple

from lacs.accounting.gpus import UNKNOWN_CARD

# Cloud Carbon Footprint's coefficients for a busy and an idle virtual CPU, and for memory.
WATTS_PER_CPU, IDLE_WATTS_PER_CPU = 3.5, 0.74
WATTS_PER_GIB = 0.392
IDLE_GPU_SHARE = 0.11
"""Of its rating: an A100's, in the AWS EC2 data set of Teads (372 W for eight cards of 400 W)."""


class Requests(NamedTuple):
    cpus: float = 0.0
    memory_gib: float = 0.0
    gpus: float = 0.0
    """A slice or a shared card is its part of one."""
    watts_per_gpu: float = UNKNOWN_CARD.watts

    @property
    def idle_gpu_watts(self) -> float:
        return self.gpus * self.watts_per_gpu * IDLE_GPU_SHARE


class Draw(NamedTuple):
    watts: float
    idle_watts: float
    """The part of `watts` that its share of a node draws without it too."""

    @property
    def idle_share(self) -> float:
        return self.idle_watts / self.watts if self.watts else 0.0


def estimate_draw(requests: Requests, declared_watts: float | None = None, busy_cpus: float | None = None) -> Draw:
    """Without `busy_cpus`, all the CPUs that it requests are busy, or one if it requests none.

    A declared draw has the idle share of the estimate.
    """
    busy = (requests.cpus or 1.0) if busy_cpus is None else busy_cpus
    host = max(requests.cpus, busy) * IDLE_WATTS_PER_CPU + requests.memory_gib * WATTS_PER_GIB
    watts = host + busy * (WATTS_PER_CPU - IDLE_WATTS_PER_CPU) + requests.gpus * requests.watts_per_gpu
    draw = Draw(watts, host + requests.idle_gpu_watts)
    return Draw(declared_watts, declared_watts * draw.idle_share) if declared_watts else draw


def estimate_watts(requests: Requests) -> float:
    return estimate_draw(requests).watts
