"""The draw of a pod that declares none, estimated from what it requests."""

from typing import NamedTuple

# Cloud Carbon Footprint's coefficients for a fully used virtual CPU and for memory, and a data-centre GPU's rating.
WATTS_PER_CPU = 3.5
WATTS_PER_GIB = 0.392
WATTS_PER_GPU = 300.0


class Requests(NamedTuple):
    cpus: float = 0.0
    memory_gib: float = 0.0
    gpus: float = 0.0


def estimate_watts(requests: Requests) -> float:
    """A pod that requests no CPU is taken to use one."""
    return (requests.cpus or 1.0) * WATTS_PER_CPU + requests.memory_gib * WATTS_PER_GIB + requests.gpus * WATTS_PER_GPU
