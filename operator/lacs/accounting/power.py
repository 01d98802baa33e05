"""The draw of a pod that declares none, estimated from what it requests."""

from typing import NamedTuple

# Cloud Carbon Footprint's coefficients for a busy and an idle virtual CPU, and for memory.
WATTS_PER_CPU, IDLE_WATTS_PER_CPU = 3.5, 0.74
WATTS_PER_GIB = 0.392
WATTS_PER_GPU = 300.0
IDLE_GPU_SHARE = 0.11


class Requests(NamedTuple):
    cpus: float = 0.0
    memory_gib: float = 0.0
    gpus: float = 0.0


class Draw(NamedTuple):
    watts: float
    idle_watts: float
    """The part of `watts` that its share of a node draws without it too."""

    @property
    def idle_share(self) -> float:
        return self.idle_watts / self.watts if self.watts else 0.0


def estimate_draw(requests: Requests, declared_watts: float | None = None) -> Draw:
    """A pod that requests no CPU is taken to use one. A declared draw has the idle share of the estimate."""
    cpus, memory, gpus = requests.cpus or 1.0, requests.memory_gib * WATTS_PER_GIB, requests.gpus * WATTS_PER_GPU
    draw = Draw(cpus * WATTS_PER_CPU + memory + gpus, cpus * IDLE_WATTS_PER_CPU + memory + gpus * IDLE_GPU_SHARE)
    return Draw(declared_watts, declared_watts * draw.idle_share) if declared_watts else draw


def estimate_watts(requests: Requests) -> float:
    return estimate_draw(requests).watts
