"""Keeps the cache and the signals true to the cluster.

kopf says neither when its first list is complete, nor what was deleted while its watch was broken. Lists of our own
supply both.
"""

import asyncio
import logging
from contextlib import suppress

from lacs.controller.context import Context
from lacs.controller.signals import Signals
from lacs.controller.watch.kopf_watch import start_watch
from lacs.kube.informer import MAX_BACKOFF_SECONDS, Change
from lacs.model.errors import LacsError
from lacs.model.manifest import SCALED_CRON_JOB, SCALED_JOB, SIGNAL, Kind, Manifest, Ref

log = logging.getLogger(__name__)

RESYNC_SECONDS = 600.0
SETTLE_SECONDS = 5.0
"""How long kopf's own list must have been quiet before ours follows it."""
DEAF_RESYNCS = 2


class Sync:
    def __init__(self, context: Context, signals: Signals) -> None:
        self._context, self._signals = context, signals
        self._signal_uids: dict[Ref, str] = {}
        self._relisted = asyncio.Event()
        self._deaf_resyncs = 0

    def stalled(self) -> bool:
        """Lists keep finding changes, and the watch has brought nothing in between."""
        return self._deaf_resyncs > DEAF_RESYNCS

    async def start(self) -> None:
        """Returns once the cache holds every object."""
        await self._resync()
        start_watch(self._context.options.namespaces, self._on_event)

    async def run(self) -> None:
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(RESYNC_SECONDS):
                    await self._relisted.wait()
                    while self._relisted.is_set():
                        self._relisted.clear()
                        await asyncio.sleep(SETTLE_SECONDS)
            await self._resync()

    def _on_event(self, change: Change, manifest: Manifest) -> None:
        self._deaf_resyncs = 0
        if change is Change.LISTED:
            self._relisted.set()
        if change is Change.DELETED:
            if manifest["kind"] != SIGNAL.name:
                self._context.cache.put(manifest)
            self._remove(Ref.of(manifest), manifest["metadata"]["uid"])
        else:
            self._put(manifest, listed=change is Change.LISTED)

    async def _resync(self) -> None:
        trouble = ""
        while True:
            try:
                news = [await self._list(kind) for kind in (SIGNAL, SCALED_JOB, SCALED_CRON_JOB)]
                self._deaf_resyncs += any(news)
                return
            except LacsError as error:
                if error.message != trouble:
                    log.warning("Cannot list our resources, and will try again: %s", error)
                await asyncio.sleep(MAX_BACKOFF_SECONDS if trouble else 0.5)
                trouble = error.message

    async def _list(self, kind: Kind) -> bool:
        """Says whether the list held any news."""
        missing = dict(self._signal_uids) if kind == SIGNAL else self._context.cache.uids(kind)
        news = False
        for namespace in (kind != SIGNAL and self._context.options.namespaces) or ("",):
            async for page in self._context.kube.pages(kind, namespace):
                for manifest in page["items"]:
                    missing.pop(Ref.of(manifest), None)
                    news |= self._put(manifest, listed=True)
        for ref, uid in missing.items():
            self._remove(ref, uid)
        return news or bool(missing)

    def _put(self, manifest: Manifest, listed: bool) -> bool:
        try:
            if manifest["kind"] != SIGNAL.name:
                return self._context.cache.put(manifest, listed=listed)
            self._signal_uids[Ref.of(manifest)] = manifest["metadata"]["uid"]
            self._signals.observe(manifest)
        except Exception:
            log.exception("Cannot read %s", Ref.of(manifest))
        return False

    def _remove(self, ref: Ref, uid: str) -> None:
        if ref.kind != SIGNAL:
            self._context.cache.remove(ref, uid)
        elif self._signal_uids.get(ref) == uid:
            del self._signal_uids[ref]
            self._signals.forget(ref.name)
