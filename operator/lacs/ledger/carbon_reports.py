"""Adds runs to CarbonReports, each exactly once, and reads the totals back.

A month's series are spread over SHARDS chains of objects, named MONTH-SHARD-NUMBER. Only the last of a chain takes new
runs, and one that is marked full stays full, so two writers always meet on the same object and one of them retries.
A run's totals, its hash and its place in the queue for the database all land in that one write.
"""

import asyncio
import json
import logging
import time
from base64 import b64decode, b64encode
from collections import defaultdict
from collections.abc import AsyncIterator, Iterable
from contextlib import suppress
from hashlib import sha256
from itertools import count
from typing import TypeAlias

from lacs.accounting.hours import month_of
from lacs.api.report import MOST_NAMED, REPORT, Figures, RecordedRun, ReportRow, ReportSpec
from lacs.kube.client import Kube
from lacs.kube.errors import ApiError
from lacs.ledger.runs import by_month, row_of
from lacs.model.errors import LacsError
from lacs.model.manifest import GROUP, Manifest, Ref, dig
from lacs.model.times import DAY, Instant, parse_time

log = logging.getLogger(__name__)

MONTH_LABEL = f"{GROUP}/month"
PENDING_LABEL = f"{GROUP}/pending"
SHARDS = 16
"""A stored format: with another number, a run's hash would be looked for in the wrong chain."""
FULL_BYTES = 256 * 1024
"""One more run can add 100 kB, and etcd takes 1.5 MB."""
BACKLOG_OBJECTS = 16
BACKLOG_SECONDS = DAY
_HASH_BYTES = 8
_RESTORED_WITHIN_DAYS = 400
_TRIES = 5
_PAGE_SIZE = 8

_Part: TypeAlias = tuple[RecordedRun, bool]
"""A run's hours in one month, and whether that month counts the run."""


class Reports:
    def __init__(self, kube: Kube, namespace: str, *, queue_for_database: bool = False) -> None:
        """With the namespace "" it reads every namespace's reports, and cannot write."""
        self._kube, self._namespace, self._queues = kube, namespace, queue_for_database
        self._locks = [asyncio.Lock() for _ in range(SHARDS)]
        self._full: dict[int, dict[str, bytes]] = defaultdict(dict)
        """For each shard, the hashes in the full objects of the month last written."""
        self.parts: dict[str, int] = {}
        """The runs in each object that this has written or surveyed, by `part_key`."""

    async def add(self, runs: Iterable[RecordedRun], *, restored: bool = False) -> None:
        """A `restored` run may have been counted in an earlier month, when the original was deleted."""
        chains: dict[tuple[str, int], list[_Part]] = defaultdict(list)
        for run in runs:
            shard = sha256(f"{run.namespace}/{run.series}".encode()).digest()[0] % SHARDS
            counts = not (restored and await self._was_counted(run, shard))
            for month, part in by_month(run):
                chains[month, shard].append((part, counts and month == run.ended[:7]))
        for (month, shard), parts in sorted(chains.items()):
            async with self._locks[shard]:
                conflicts = 0
                while parts:
                    try:
                        parts = await self._write(month, shard, parts)
                    except ApiError as error:
                        conflicts += 1
                        if error.status != 409 or conflicts == _TRIES:
                            raise

    async def read(self, labels: str = "") -> AsyncIterator[Manifest]:
        """A few at a time, since each can be large."""
        async for page in self._kube.pages(REPORT, self._namespace, labels, size=_PAGE_SIZE):
            for manifest in page["items"]:
                yield manifest

    async def survey(self) -> Instant:
        """Notes every object in `parts`. Returns the latest end of a run that an operator saw finish."""
        latest = 0.0
        async for manifest in self.read():
            self._note(manifest)
            with suppress(ValueError):
                latest = max(latest, parse_time(dig(manifest, "spec", "lastFinished") or ""))
        return latest

    async def remove_pending(self, manifest: Manifest) -> None:
        """Takes off its queue the runs that `manifest` shows there. Any that have joined since stay."""
        copied = {run["id"] for run in manifest["spec"].get("pending", ())}
        for _ in range(_TRIES):
            left = [run for run in manifest["spec"].get("pending", ()) if run["id"] not in copied]
            labels = {PENDING_LABEL: "true" if left else None}
            metadata = {"resourceVersion": manifest["metadata"]["resourceVersion"], "labels": labels}
            try:
                await self._kube.patch(Ref.of(manifest), {"metadata": metadata, "spec": {"pending": left or None}})
                return
            except ApiError as error:
                if error.status not in (404, 409):
                    raise
            if (fresh := await self._kube.get(Ref.of(manifest))) is None:
                return
            manifest = fresh

    async def _write(self, month: str, shard: int, parts: list[_Part]) -> list[_Part]:
        """Returns the parts for which the object had no room."""
        number, manifest, earlier = await self._last_of_chain(month, shard)
        spec = spec_of(manifest) if manifest else ReportSpec(month=month)
        hashes = _hashes(spec)
        rows, pending, dropped = {row.key: row for row in spec.rows}, list(spec.pending), spec.dropped_runs
        drops = self._queues and await self._backlog_is_full(month, shard, number)
        size, left, known = len(json.dumps(dig(manifest, "spec"))), [], len(hashes)
        finished = spec.last_finished
        for index, (part, counted) in enumerate(parts):
            if any(_holds(each, _hash(part, flag)) for each in (*earlier, hashes) for flag in (False, True)):
                continue
            if size >= FULL_BYTES:
                left = parts[index:]
                break
            row = row_of(part, counted=counted)
            size += 2 * _HASH_BYTES + (0 if row.key in rows else len(row.model_dump_json(exclude_defaults=True)))
            rows[row.key] = _sum(rows.get(row.key, row.model_copy(update=vars(Figures()))), row)
            hashes += _hash(part, counted)
            if part.result in ("Succeeded", "Failed"):
                finished = max(finished or "", part.ended)
            if drops:
                dropped += counted
                log.error("The database is too far behind, and will not get %s/%s.", part.namespace, part.name)
            elif self._queues:
                pending.append(part)
                size += len(part.model_dump_json(exclude_defaults=True))
        if len(hashes) > known or left:
            new = ReportSpec(
                month=month,
                runs=sum(row.runs for row in rows.values()),
                rows=list(rows.values()),
                recorded=b64encode(hashes).decode(),
                last_finished=finished,
                full=size >= FULL_BYTES,
                pending=pending,
                dropped_runs=dropped,
            )
            await self._store(self._ref(month, shard, number), manifest, new)
        return left

    async def _last_of_chain(self, month: str, shard: int) -> tuple[int, Manifest | None, list[bytes]]:
        """Its number, the object unless it has yet to be created, and the hashes in those before it."""
        full = self._full[shard] = {name: it for name, it in self._full[shard].items() if name.startswith(month)}
        for number in count():
            ref = self._ref(month, shard, number)
            if ref.name not in full:
                manifest = await self._kube.get(ref)
                if manifest is None or not manifest["spec"].get("full"):
                    break
                full[ref.name] = _hashes(spec_of(manifest))
        return number, manifest, list(full.values())

    async def _backlog_is_full(self, month: str, shard: int, number: int) -> bool:
        if (oldest := number - BACKLOG_OBJECTS) < 0:
            return False
        old = await self._kube.get(self._ref(month, shard, oldest))
        # An object that has lain unsent for a day since the next one was begun proves an outage of at least a day.
        after = old and old["spec"].get("pending") and await self._kube.get(self._ref(month, shard, oldest + 1))
        return bool(after) and time.time() - parse_time(dig(after, "metadata", "creationTimestamp")) > BACKLOG_SECONDS

    async def _was_counted(self, run: RecordedRun, shard: int) -> bool:
        created, ended = parse_time(run.created), parse_time(run.ended)
        months = {month_of(max(ended - days * DAY, created)) for days in range(0, _RESTORED_WITHIN_DAYS, 7)}
        for month in sorted(months - {run.ended[:7]}):
            async with self._locks[shard]:
                _, last, earlier = await self._last_of_chain(month, shard)
            if any(_holds(each, _hash(run, True)) for each in (*earlier, _hashes(spec_of(last)) if last else b"")):
                return True
        return False

    async def _store(self, ref: Ref, old: Manifest | None, spec: ReportSpec) -> None:
        metadata = dig(old, "metadata") or {"namespace": ref.namespace, "name": ref.name}
        labels = metadata.get("labels", {}) | {MONTH_LABEL: spec.month}
        if spec.pending:
            labels[PENDING_LABEL] = "true"
        manifest = {
            "apiVersion": REPORT.api_version,
            "kind": REPORT.name,
            "metadata": metadata | {"labels": labels},
            "spec": spec.model_dump(mode="json", exclude_defaults=True),
        }
        await (self._kube.replace if old else self._kube.create)(manifest)
        self._note(manifest)

    def _note(self, manifest: Manifest) -> None:
        key = part_key(manifest)
        self.parts[key] = max(self.parts.get(key, 0), dig(manifest, "spec", "runs") or 0)

    def _ref(self, month: str, shard: int, number: int) -> Ref:
        return Ref(REPORT, self._namespace, f"{month}-{shard:02}-{number:03}")


def part_key(manifest: Manifest) -> str:
    """Its name and its first run's hash. A restore keeps that, unlike the uid, and a successor has another."""
    return f"{manifest['metadata']['name']}/{(dig(manifest, 'spec', 'recorded') or '')[:8]}"


def spec_of(manifest: Manifest) -> ReportSpec:
    try:
        return ReportSpec.parse(manifest.get("spec"))
    except LacsError as error:
        raise _damaged(f"{Ref.of(manifest)} cannot be read at {error.message}") from None


def _hashes(spec: ReportSpec) -> bytes:
    try:
        return b64decode(spec.recorded)
    except ValueError:
        raise _damaged(f"spec.recorded is not base64 in a CarbonReport of {spec.month}.") from None


def _damaged(what: str) -> LacsError:
    return LacsError("ReportDamaged", f"{what} Restore it from a backup.")


def _hash(run: RecordedRun, counted: bool) -> bytes:
    """Its last bit says whether this is the month that counts the run."""
    digest = sha256(run.id.encode()).digest()
    return digest[: _HASH_BYTES - 1] + bytes([digest[_HASH_BYTES - 1] & 0xFE | counted])


def _holds(hashes: bytes, wanted: bytes) -> bool:
    at = hashes.find(wanted)
    while at > 0 and at % _HASH_BYTES:
        at = hashes.find(wanted, at + 1)
    return at >= 0


def _sum(row: ReportRow, more: ReportRow) -> ReportRow:
    sums = {name: getattr(row, name) + getattr(more, name) for name in Figures.model_fields}
    sums = {name: type(value)(float(f"{value:.12g}")) for name, value in sums.items()}
    signals, pues = list(dict.fromkeys((*row.signals, *more.signals))), sorted({*row.pues, *more.pues})
    del pues[MOST_NAMED - 1 : -1]  # The lowest and the highest stay.
    return row.model_copy(update=sums | {"signals": signals[:MOST_NAMED], "pues": pues})
