"""What a pod asks of its node."""

import math

from kubernetes.utils.quantity import parse_quantity

from lacs.accounting.power import Requests
from lacs.model.manifest import Manifest
from lacs.workloads.fields import entries, section, text

_GIB = 2**30
_MIG_PREFIX = "nvidia.com/mig-"
_MIG_SLICES = 7
_LARGEST = 1e18


def pod_requests(spec: Manifest) -> Requests:
    """Of the containers that run for the pod's whole life, or of the pod itself where it states its own."""
    sidecars = [each for each in entries(spec, "initContainers") if text(each, "restartPolicy") == "Always"]
    parts = [_requests(container) for container in (*entries(spec, "containers"), *sidecars)]
    own = _requests(spec)
    return Requests(
        cpus=own.cpus or sum(part.cpus for part in parts),
        memory_gib=own.memory_gib or sum(part.memory_gib for part in parts),
        gpus=sum(part.gpus for part in parts),
    )


def _requests(holder: Manifest) -> Requests:
    # Kubernetes takes a limit as the request where there is none.
    amounts = section(holder, "resources", "limits") | section(holder, "resources", "requests")
    gpus = sum(_gpu_share(name) * quantity(amount) for name, amount in amounts.items())
    return Requests(quantity(amounts.get("cpu")), quantity(amounts.get("memory")) / _GIB, gpus)


def _gpu_share(resource: str) -> float:
    """A MIG resource such as `nvidia.com/mig-2g.10gb` is two of a card's seven slices."""
    if resource.startswith(_MIG_PREFIX):
        slices = resource.removeprefix(_MIG_PREFIX)[:1]
        return int(slices) / _MIG_SLICES if slices.isdecimal() else 0.0
    return float(resource.endswith("/gpu"))


def quantity(amount: object) -> float:
    if amount is None:
        return 0.0
    try:
        number = float(parse_quantity(str(amount)[:64]))
    except (ValueError, ArithmeticError):
        return 0.0
    return number if math.isfinite(number) and 0 <= number < _LARGEST else 0.0


def format_quantity(resource: str, amount: float) -> str:
    """As Kubernetes would write it."""
    if any(word in resource for word in ("memory", "storage", "hugepages")):
        for suffix, size in (("Ti", 2**40), ("Gi", _GIB), ("Mi", 2**20), ("Ki", 2**10)):
            if round(amount) and not round(amount) % size:
                return f"{round(amount) // size}{suffix}"
    thousandths = round(amount * 1000)
    return f"{thousandths}m" if thousandths % 1000 else str(thousandths // 1000)
