"""One informer for each watched namespace, read as one."""

import asyncio
import time
from collections.abc import Callable, Iterable

from lacs.kube.client import Kube
from lacs.kube.errors import is_retried
from lacs.kube.informer import Change, Informer
from lacs.kube.supervisor import Supervisor
from lacs.model.manifest import Kind, Manifest

_POLL_SECONDS = 0.05
_LONGEST_WAIT_SECONDS = 20.0
"""One watch that keeps failing must not hold up every job."""


class InformerGroup:
    def __init__(
        self,
        kube: Kube,
        kind: Kind,
        namespaces: tuple[str, ...],
        on_event: Callable[[Change, Manifest], None],
        trim: Callable[[Manifest], Manifest],
        labels: str = "",
    ) -> None:
        self.informers = {each: Informer(kube, kind, each, on_event, labels, trim=trim) for each in namespaces or ("",)}

    def start(self, watches: Supervisor) -> list[asyncio.Task[None]]:
        return [watches.start(informer) for informer in self.informers.values()]

    def get(self, namespace: str, name: str) -> Manifest | None:
        informer = self.informers.get(namespace) or self.informers.get("")
        return informer.objects.get((namespace, name)) if informer else None


async def settled(informers: Iterable[Informer], unless: Callable[[], bool] = lambda: False) -> None:
    """Returns once each has its first list, or a fault that waiting will not cure, such as a missing permission."""
    give_up = time.monotonic() + _LONGEST_WAIT_SECONDS
    for informer in informers:
        while not (informer.synced.is_set() or unless()) and (informer.error is None or is_retried(informer.error)):
            if time.monotonic() > give_up:
                return
            await asyncio.sleep(_POLL_SECONDS)
