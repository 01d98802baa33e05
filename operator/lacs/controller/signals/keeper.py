"""Loads a record once, and saves it whenever it is worth a write."""

import logging
from dataclasses import replace

from lacs.controller.signals.poller import Holder
from lacs.controller.signals.record import Record
from lacs.controller.signals.store import Store
from lacs.kube.errors import ApiError
from lacs.model.reasons import ReasonMessage

log = logging.getLogger(__name__)


class Keeper:
    def __init__(self, holder: Holder, store: Store) -> None:
        self.problem: ReasonMessage | None = None
        self._holder = holder
        self._store = store
        self._saved: Record | None = None
        """None until the stored record is loaded. Nothing is saved before, or it would be lost."""

    def take_over(self, before: "Keeper") -> None:
        """From the previous generation, if that followed the same series."""
        if before._store.series == self._store.series:
            self._holder.state = replace(self._holder.state, record=before._holder.state.record)
            self._saved = before._saved

    async def load(self) -> bool:
        if self._saved is None:
            try:
                stored = await self._store.load()
            except ApiError as error:
                self._cannot_store(error)
                return False
            self._saved, self.problem = stored, None
            state = self._holder.state
            self._holder.state = replace(state, record=stored.followed_by(state.record))
        return True

    async def save(self) -> None:
        if not await self.load():
            return
        record = self._holder.state.record
        if self._saved is not None and record.worth_saving_over(self._saved):
            try:
                await self._store.save(record)
                self._saved, self.problem = record, None
            except ApiError as error:
                self._cannot_store(error)

    def _cannot_store(self, error: ApiError) -> None:
        problem = ReasonMessage("Forbidden" if error.status == 403 else "ApiError", error.message)
        if problem != self.problem:
            log.warning("CarbonSignal %s: cannot keep the history: %s", self._holder.name, error)
        self.problem = problem
