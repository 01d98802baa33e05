"""Which of a pod's requests draw power, and which we have no figure for."""

import re

from lacs.accounting.power import Draw, Requests, estimate_draw
from lacs.model.manifest import Manifest
from lacs.workloads.fields import entries
from lacs.workloads.requests import pod_requests

_WHOLE_CARD = re.compile(r".*/gpu|google\.com/tpu|habana\.ai/gaudi|aws\.amazon\.com/neuron(device)?")
_MIG = re.compile(r"nvidia\.com/mig-([1-7])g\.(?!.*shared).*")
"""`nvidia.com/mig-2g.10gb` is two of a card's seven slices."""
_NO_ACCELERATOR = re.compile(r"^[^/]*$|^rdma/|^vpc\.amazonaws\.com/|sriov|/(fuse|kvm|tun)$")


def pod_draw(spec: Manifest, declared_watts: float | None = None) -> Draw:
    """What a pod with this spec draws when busy, and the idle part of that, before PUE."""
    return estimate_draw(powered_requests(spec), declared_watts)


def powered_requests(spec: Manifest) -> Requests:
    requests = pod_requests(spec)
    cards = sum(_cards(name) * amount for name, amount in requests.items())
    return Requests(requests.get("cpu", 0.0), requests.get("memory", 0.0) / 2**30, cards)


def unknown_devices(spec: Manifest) -> tuple[str, ...]:
    """What the estimate leaves out, and may be an accelerator. A claim does not say what device it gets."""
    asked = (name for name, amount in pod_requests(spec).items() if amount)
    names = sorted(name for name in asked if not _cards(name) and not _NO_ACCELERATOR.search(name))
    return *names, *(["resourceClaims"] if entries(spec, "resourceClaims") else [])


def left_out(devices: tuple[str, ...]) -> str:
    names = ", ".join(ascii(name[:80])[1:-1] for name in devices[:5]) + (", ..." if devices[5:] else "")
    return f"The power estimate leaves out {names}, whose draw lacs does not know. Set powerWatts."


def _cards(resource: str) -> float:
    return int(mig[1]) / 7 if (mig := _MIG.fullmatch(resource)) else float(bool(_WHOLE_CARD.fullmatch(resource)))
