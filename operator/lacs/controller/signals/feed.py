"""One generation of one CarbonSignal, followed until it is edited or deleted."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from lacs.api.signal import SignalSpec, SignalStatus
from lacs.controller.conditions import set_conditions
from lacs.controller.signals import status
from lacs.controller.signals.poller import Poller
from lacs.controller.signals.record import Record
from lacs.controller.signals.sources import make_source, series_identity, source_name
from lacs.controller.signals.state import State
from lacs.controller.signals.store import Store
from lacs.kube.client import Kube
from lacs.kube.errors import ApiError
from lacs.model.clock import Timeline
from lacs.model.errors import LacsError
from lacs.model.manifest import SIGNAL, Manifest, Ref
from lacs.model.reasons import ReasonMessage
from lacs.model.signal import Bounds, SignalView
from lacs.model.times import Instant, parse_time
from lacs.providers.http import RESULTS, Http
from lacs.providers.objects import Objects
from lacs.providers.source import Source

FIRST_FETCH_SECONDS = 5.0
"""How long, in real time, jobs wait for a first reading."""
LOAD_SECONDS = 15.0
"""And for the stored history. Past this they go on without, since a deadline matters more."""
TICK_SECONDS = 1.0

log = logging.getLogger(__name__)


class Feed:
    def __init__(
        self,
        manifest: Manifest,
        before: "Feed | None",
        kube: Kube,
        timeline: Timeline,
        namespace: str,
        on_change: Callable[[str, bool], None],
    ) -> None:
        """`before` followed the previous generation, and hands on what still applies."""
        metadata = manifest["metadata"]
        self.name: str = metadata["name"]
        self.uid: str = metadata["uid"]
        self.generation: int = metadata["generation"]
        self.requests: Counter[str] = before.requests if before else Counter(dict.fromkeys(RESULTS, 0))
        self.settled = False
        self._kube = kube
        self._timeline = timeline
        self._on_change = on_change
        self._announced: tuple[object, object] = None, None
        self._cached: tuple[SignalView, Instant, Instant] | None = None
        self._news = asyncio.Event()
        self._unstored: ReasonMessage | None = None
        self._status_refused = False
        self._written: SignalStatus = before._written if before and before.uid == self.uid else _stored(manifest)

        self._source: Source | None = None
        self._source_name, identity = None, ""
        try:
            spec = SignalSpec.parse(manifest.get("spec"))
            self._source_name, identity = source_name(spec), series_identity(spec)
            created = timeline.at(parse_time(metadata["creationTimestamp"]))
            since = min(created, self._now()) if self.generation == 1 else self._now()
            self._source = make_source(spec, Objects(kube.get, namespace), partial(Http, requests=self.requests), since)
            pinned = Bounds(spec.bounds.lower, spec.bounds.upper) if spec.bounds else None
            self._state = State(Record(), self._source.max_age_seconds, pinned, self._source.warms_up)
        except LacsError as error:
            self._state = State(Record(), failure=ReasonMessage(error.reason, error.message))

        self._store: Store = Store(kube, namespace, self.name, self.uid, identity)
        self._saved: Record | None = None
        """None until the stored record is loaded. Nothing is saved before, or it would be lost."""
        if before:
            self._state = replace(self._state, revision=before.state.revision)
            if before._store.series == self._store.series:
                self._state, self._saved = replace(self._state, record=before.state.record), before._saved

    @property
    def state(self) -> State:
        return self._state

    @state.setter
    def state(self, state: State) -> None:
        self._state, self._cached = state, None
        self._news.set()
        self._announce()

    def view(self, now: Instant) -> SignalView:
        if not self._cached or not self._cached[1] <= now < self._cached[2]:
            view, until = self._state.view(now)
            self._cached = view, now, until
        return self._cached[0]

    def status_was_erased(self) -> None:
        self._written = SignalStatus()

    async def run(self) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(LOAD_SECONDS):
                while not await self._load() and self._unstored and self._unstored.reason != "Forbidden":
                    await asyncio.sleep(TICK_SECONDS)
        async with asyncio.TaskGroup() as tasks:
            if self._source:
                asked = asyncio.Event()
                tasks.create_task(Poller(self._source, self, self._timeline).run(asked.set))
                with suppress(TimeoutError):
                    async with asyncio.timeout(FIRST_FETCH_SECONDS):
                        await asked.wait()
            self.settled = True
            self.state = replace(self._state, revision=f"{self.uid[:8]}-{self.generation}")
            await self._report_forever()

    async def save(self) -> None:
        if self._saved is None and not await self._load():
            return
        record = self._state.record
        if self._saved is not None and record.worth_saving_over(self._saved):
            try:
                await self._store.save(record)
                self._saved, self._unstored = record, None
            except ApiError as error:
                self._cannot_store(error)

    async def _load(self) -> bool:
        if self._saved is None:
            try:
                stored = await self._store.load()
            except ApiError as error:
                self._cannot_store(error)
                return False
            self._saved, self._unstored = stored, None
            self.state = replace(self._state, record=stored.followed_by(self._state.record))
        return True

    def _cannot_store(self, error: ApiError) -> None:
        problem = ReasonMessage("Forbidden" if error.status == 403 else "ApiError", error.message)
        if problem != self._unstored:
            log.warning("CarbonSignal %s: cannot keep the history: %s", self.name, error)
        self._unstored = problem

    async def _report_forever(self) -> None:
        while True:
            self._news.clear()
            self._announce()
            # Status describes what was there before the save, so it never shows a reading that a restart would lose.
            new = self._status()
            unstored = self._unstored
            await self.save()
            await self._write(new if unstored == self._unstored else self._status())
            with suppress(TimeoutError):
                async with asyncio.timeout(TICK_SECONDS):
                    await self._news.wait()

    def _announce(self) -> None:
        if self.settled:
            view = self.view(self._now())
            before = self._announced
            self._announced = (view.revision, view.problem, view.warming_up), view.history.starts[-1:].tolist()
            if self._announced != before:
                self._on_change(self.name, self._announced[0] == before[0])

    def _status(self) -> SignalStatus:
        now = self._now()
        view = self.view(now)
        verdicts = status.verdicts(self._state, view, self._unstored)
        return status.measures(self._state, view, now).model_copy(
            update={
                "source": self._source_name,
                "basis": self._source and self._source.basis,
                "provider_unit": self._source and self._source.unit,
                "conditions": set_conditions(self._written.conditions, verdicts, self.generation, now),
                "observed_generation": self.generation,
            }
        )

    async def _write(self, new: SignalStatus) -> None:
        # Compared with our own last write, so that two operators that watch different namespaces never take turns.
        if new == self._written:
            return
        try:
            await self._kube.patch(Ref(SIGNAL, "", self.name), status.as_patch(new, self.uid), "status")
            self._written, self._status_refused = new, False
        except ApiError as error:
            if not self._status_refused and error.status != 404:
                log.warning("CarbonSignal %s: cannot write the status: %s", self.name, error)
            self._status_refused = True

    def _now(self) -> Instant:
        return self._timeline.at(time.time())


def _stored(manifest: Manifest) -> SignalStatus:
    try:
        return SignalStatus.parse(manifest.get("status") or {}, "status")
    except LacsError:
        return SignalStatus()
