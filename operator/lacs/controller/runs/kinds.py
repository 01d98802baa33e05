"""Which kinds of run and of schedule the cluster has, beyond Jobs and CronJobs, and which of them we may act on."""

import asyncio
import itertools
import logging
from collections.abc import Callable
from contextlib import suppress

from lacs.kube.client import Kube
from lacs.model.errors import LacsError
from lacs.model.manifest import BATCH_JOB, CRON_JOB, RUN_KINDS, Kind, dig
from lacs.workloads.held import LABELLED_KINDS

log = logging.getLogger(__name__)

DISCOVERY_SECONDS = 15.0
_ROUNDS_TRUSTED = 20
"""A right that we have is checked again only this rarely."""
_BUILT_IN = BATCH_JOB, CRON_JOB


class Kinds:
    def __init__(self, kube: Kube, namespaces: tuple[str, ...]) -> None:
        """`kube` may write without the Lease: asking about a right is a POST, and a standby's webhook must know too."""
        self._kube, self._namespaces = kube, namespaces or ("",)
        self.checked = asyncio.Event()
        self._installed: list[Kind] = []
        self._allowed: dict[tuple[Kind, str], bool] = {}
        self._followers: list[Callable[[Kind], object]] = []

    def allows(self, kind: Kind, namespace: str) -> bool:
        """The watchdog shares our service account, so it can then start such a run too."""
        return kind in _BUILT_IN or any(self._allowed.get((kind, scope)) for scope in (namespace, ""))

    def follow(self, on_installed: Callable[[Kind], object]) -> None:
        """It is called once for each kind whose CRD is there, or comes later."""
        self._followers.append(on_installed)
        for kind in self._installed:
            on_installed(kind)

    async def run(self) -> None:
        kinds = [kind for kind in (*LABELLED_KINDS, *RUN_KINDS) if kind not in _BUILT_IN]
        for number in itertools.count():
            with suppress(LacsError):
                # One request, where the cluster has none of them.
                groups = {group["name"] for group in (await self._kube.request("GET", "/apis"))["groups"]}
                again = not number % _ROUNDS_TRUSTED
                await asyncio.gather(*(self._check(kind, again) for kind in kinds if kind.group in groups))
            self.checked.set()
            # In an install or an upgrade, a right may come moments after we start.
            soon = min(number + 1, DISCOVERY_SECONDS)
            await asyncio.sleep(DISCOVERY_SECONDS if all(self._allowed.values()) else soon)

    async def _check(self, kind: Kind, again: bool) -> None:
        with suppress(LacsError):
            plural = (await self._kube.resource(kind)).plural
            if kind not in self._installed:
                self._installed.append(kind)
                for follower in self._followers:
                    follower(kind)
            verbs = ("get", "list", "watch") if kind in RUN_KINDS else ("get", "list", "watch", "patch")
            for namespace in self._namespaces:
                if (before := self._allowed.get((kind, namespace))) and not again:
                    continue
                where = {"group": kind.group, "resource": plural, "namespace": namespace}
                missing = ", ".join([verb for verb in verbs if not await self._may(where | {"verb": verb})])
                if missing and before is not False:
                    log.warning("No %s is held, for lack of the right to %s %s.", kind.name, missing, plural)
                self._allowed[kind, namespace] = not missing

    async def _may(self, attributes: dict[str, str]) -> bool:
        kind = {"apiVersion": "authorization.k8s.io/v1", "kind": "SelfSubjectAccessReview"}
        answer = await self._kube.create(kind | {"metadata": {}, "spec": {"resourceAttributes": attributes}})
        return bool(dig(answer, "status", "allowed"))
