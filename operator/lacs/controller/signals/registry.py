"""Every CarbonSignal that the operator follows."""

import asyncio
import logging
import time
from collections.abc import Callable

from lacs.controller.runtime.tasks import at_most
from lacs.controller.signals.feed import Feed
from lacs.kube.client import Kube
from lacs.metrics.signals import SignalReading
from lacs.model.clock import Timeline
from lacs.model.manifest import Manifest
from lacs.model.reasons import ReasonMessage
from lacs.model.signal import SignalView
from lacs.model.times import Instant

CLOSE_SECONDS = 3.0
SIGNAL_NOT_FOUND = "SignalNotFound"

log = logging.getLogger(__name__)


class Signals:
    """One feed for each signal serves all of its jobs. No method but `close` waits for anything."""

    def __init__(
        self, kube: Kube, timeline: Timeline, operator_namespace: str, on_change: Callable[[str, bool], None]
    ) -> None:
        """`on_change(name, only_a_reading)` follows each edit and new reading, and the loss of a reading."""
        self._kube = kube
        self._timeline = timeline
        self._namespace = operator_namespace
        self._on_change = on_change
        self._feeds: dict[str, Feed] = {}
        self._tasks: dict[Feed, asyncio.Task[None]] = {}

    def observe(self, manifest: Manifest) -> None:
        metadata = manifest["metadata"]
        before = self._feeds.get(metadata["name"])
        if before and before.uid == metadata["uid"] and before.generation == metadata["generation"]:
            if not manifest.get("status"):
                before.status_was_erased()
            return
        if before:
            self._tasks[before].cancel()
        feed = Feed(manifest, before, self._kube, self._timeline, self._namespace, self._on_change)
        self._feeds[feed.name] = feed
        self._tasks[feed] = asyncio.create_task(self._follow(feed), name=f"signal {feed.name}")
        self._tasks[feed].add_done_callback(lambda _: self._tasks.pop(feed))

    def forget(self, name: str) -> None:
        if feed := self._feeds.pop(name, None):
            self._tasks[feed].cancel()
            self._on_change(name, False)

    def view(self, name: str, now: Instant) -> SignalView:
        if feed := self._feeds.get(name):
            return feed.view(now)
        remedy = "Ask an administrator to create it, or set spec.signalRef.name to one of `kubectl get carbonsignals`."
        return SignalView(problem=ReasonMessage(SIGNAL_NOT_FOUND, f"There is no CarbonSignal named {name}. {remedy}"))

    def pue(self, name: str) -> float | None:
        """None if there is no such signal, or its spec cannot be read."""
        return self._feeds[name].pue if name in self._feeds else None

    def settled(self, name: str) -> bool:
        """False for the few seconds in which a signal that exists is loading. `on_change` follows."""
        return name not in self._feeds or self._feeds[name].settled

    def readings(self) -> list[SignalReading]:
        now = self._timeline.at(time.time())
        return [_reading(feed, now) for feed in self._feeds.values() if feed.settled]

    async def close(self) -> None:
        feeds, self._feeds = self._feeds.values(), {}
        for feed in feeds:
            self._tasks[feed].cancel()
        await asyncio.gather(*self._tasks.values(), return_exceptions=True)
        await at_most(CLOSE_SECONDS, asyncio.gather(*(feed.save() for feed in feeds)))

    async def _follow(self, feed: Feed) -> None:
        while True:
            try:
                await feed.run()
            except Exception:
                log.exception("CarbonSignal %s: following it failed, and starts again in a minute.", feed.name)
                feed.settled = True
                self._on_change(feed.name, False)
            await asyncio.sleep(60)


def _reading(feed: Feed, now: Instant) -> SignalReading:
    view = feed.view(now)
    reading = SignalReading(feed.name, view.g_per_kwh, feed.carbon.state.age_seconds(now), dict(feed.requests))
    if view.price:
        return reading._replace(currency=view.price.currency, price_per_kwh=view.price.per_kwh.at(now))
    return reading
