"""Serves the webhook on every replica, leader or not."""

import asyncio
import time
from collections.abc import Callable
from contextlib import AsyncExitStack

from aiohttp import web

from lacs.controller.cache import Cache
from lacs.controller.context import Options
from lacs.controller.runs.cron_jobs import CronJobs
from lacs.controller.runtime.clock import Clock
from lacs.controller.runtime.server import listen
from lacs.controller.watch.group import settled
from lacs.controller.webhook.configuration import PATH, configuration, excluded_namespaces
from lacs.controller.webhook.registration import Registration
from lacs.controller.webhook.review import Memory, review
from lacs.controller.webhook.standby import HandWrittenTargets
from lacs.kube.client import Kube
from lacs.kube.supervisor import Supervisor
from lacs.lifecycle.hold_rules import has_hand_written
from lacs.model.manifest import Ref

LARGEST_REVIEW_BYTES = 7 << 20
"""The API server takes objects of up to 3 MiB, and the review of an update holds two."""


class Webhook:
    def __init__(
        self, kube: Kube, options: Options, clock: Clock, cron_jobs: CronJobs, leading: Callable[[], bool]
    ) -> None:
        """`kube` may write without the Lease: a standby must publish its certificate too."""
        assert options.webhook_address
        self.ready = False
        self._address, self._clock, self._cron_jobs = options.webhook_address, clock, cron_jobs
        self._standby: HandWrittenTargets | None = HandWrittenTargets(kube, options.namespaces)
        self._standby_tasks: list[asyncio.Task[None]] = []
        self._cache: Cache | None = None
        watched, excluded = options.namespaces, excluded_namespaces(options.operator_namespace, options.namespaces)
        self._memory = Memory(
            cron_jobs.labelled_owner_of,
            self._has_hand_written,
            lambda namespace: namespace not in excluded and (not watched or namespace in watched),
            options.dry_run,
            clock.timeline,
            cron_jobs.kinds.allows,
        )
        name, own = options.webhook_configuration, None
        if name is None:
            host, port = self._address
            name, host = f"lacs-{options.operator_namespace}", f"[{host}]" if ":" in (host or "") else host
            own = configuration(name, f"https://{host}:{port}{PATH}", watched, excluded)
        self.registration = Registration(kube, name, own, leading)

    async def listen(self, stack: AsyncExitStack) -> None:
        app = web.Application(client_max_size=LARGEST_REVIEW_BYTES)
        app.add_routes([web.post(PATH, self._answer)])
        runner = await listen(app, *self._address, "--webhook-bind-address", self.registration.tls)
        stack.push_async_callback(runner.cleanup)
        stack.push_async_callback(self.registration.withdraw)

    async def run(self, watches: Supervisor) -> None:
        informers = [self.registration.informer, *self._cron_jobs.watch.informers.values()]
        watches.start(self.registration.informer)
        if self._standby:
            self._standby_tasks = self._standby.watch.start(watches)
            await settled(self._standby.watch.informers.values(), unless=lambda: self._standby is None)
        await settled(informers)
        await self._cron_jobs.kinds.checked.wait()
        await self.registration.check(time.time())
        self.ready = True
        await self.registration.keep()

    def use_cache(self, cache: Cache) -> None:
        """Once this replica leads."""
        self._cache, self._standby = cache, None
        while self._standby_tasks:
            self._standby_tasks.pop().cancel()

    def _has_hand_written(self, target: Ref) -> bool:
        if self._cache is not None:
            return has_hand_written(self._cache.jobs_on(target))
        return self._standby is not None and target in self._standby

    async def _answer(self, request: web.Request) -> web.Response:
        try:
            return web.json_response(review(await request.json(), self._memory, self._clock.now()))
        except (ValueError, KeyError, TypeError, RecursionError):
            raise web.HTTPBadRequest(text="Send an AdmissionReview of admission.k8s.io/v1.\n") from None
