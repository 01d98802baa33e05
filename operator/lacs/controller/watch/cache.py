"""Our CarbonScaledJobs and schedules as last seen, and which of them a change concerns."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from lacs.kube.informer import is_newer
from lacs.kube.packing import pack, unpack
from lacs.metrics.jobs import JobSample
from lacs.model.manifest import SCALED_CRON_JOB, SCALED_JOB, Kind, Manifest, Ref, dig, has_finalizer, target_of

_DELETED_KEPT = 2000


class _Entry(NamedTuple):
    uid: str
    version: str
    packed: str
    intent: int
    """A hash of what a user can change. Our own status writes leave it alone, so they cause no reconcile."""
    standing: int
    """A hash of what matters to its schedule, and to other jobs on its target."""
    keys: tuple[Hashable, ...]
    sample: JobSample | None


class Cache:
    def __init__(self, on_change: Callable[[Ref], None], dry_run: bool = False) -> None:
        self._entries: dict[Ref, _Entry] = {}
        self._index: dict[Hashable, set[Ref]] = defaultdict(set)
        self._deleted: dict[str, None] = {}
        self._orphaning: dict[Ref, Manifest] = {}
        self._on_change = on_change
        self._dry_run = dry_run

    def __len__(self) -> int:
        return len(self._entries)

    def get(self, ref: Ref) -> Manifest | None:
        entry = self._entries.get(ref)
        return unpack(entry.packed) if entry else None

    def uids(self, kind: Kind) -> dict[Ref, str]:
        return {ref: entry.uid for ref, entry in self._entries.items() if ref.kind == kind}

    def samples(self) -> Iterator[JobSample]:
        return (entry.sample for entry in self._entries.values() if entry.sample)

    def on_signal(self, name: str) -> list[Ref]:
        return list(self._index.get(name, ()))

    def runs_of(self, schedule: Ref) -> list[Manifest]:
        return [unpack(self._entries[ref].packed) for ref in self._index.get(schedule, ())]

    def siblings(self, job: Manifest) -> list[Manifest]:
        """The other CarbonScaledJobs that name the same workload."""
        others = self._index.get(_target_key(target_of(job)), set()) - {Ref.of(job)}
        return [unpack(self._entries[ref].packed) for ref in others]

    def is_target(self, ref: Ref) -> bool:
        return _target_key(ref) in self._index

    def orphaning(self, ref: Ref) -> Manifest | None:
        """The last state of a job that was deleted with `--cascade=orphan`, until `orphaned` is called."""
        return self._orphaning.get(ref)

    def orphaned(self, ref: Ref) -> None:
        self._orphaning.pop(ref, None)

    def put(self, manifest: Manifest, *, listed: bool = False) -> bool:
        """Says whether it was news. An older version is ignored, unless it is `listed` and has another uid."""
        ref, metadata = Ref.of(manifest), manifest["metadata"]
        if "orphan" in metadata.get("finalizers", ()) and "jobTemplate" in manifest.get("spec", ()):
            self._orphaning[ref] = manifest
        old = self._entries.get(ref)
        if metadata["uid"] in self._deleted:
            return False
        replaced = listed and old is not None and old.uid != metadata["uid"]
        if old and not replaced and not is_newer(metadata["resourceVersion"], old.version):
            return False
        if "deletionTimestamp" in metadata and not metadata.get("finalizers"):
            self.remove(ref, metadata["uid"])
            return True
        entry = self._entries[ref] = self._entry(ref, manifest)
        if not old or old.keys != entry.keys:
            self._unindex(ref, old)
            for key in entry.keys:
                self._index[key].add(ref)
        if not old or old.intent != entry.intent or "status" not in manifest:
            self._on_change(ref)
        if not old or (old.intent, old.standing) != (entry.intent, entry.standing):
            self._tell_others(ref, entry)
        return True

    def remove(self, ref: Ref, uid: str) -> None:
        # The answer to a write may arrive after the news of the deletion, and must not bring the object back.
        self._deleted[uid] = None
        if len(self._deleted) > _DELETED_KEPT:
            del self._deleted[next(iter(self._deleted))]
        entry = self._entries.get(ref)
        if entry and entry.uid == uid:
            del self._entries[ref]
            self._unindex(ref, entry)
            self._tell_others(ref, entry)
        self._on_change(ref)

    def _entry(self, ref: Ref, manifest: Manifest) -> _Entry:
        metadata = manifest["metadata"]
        intent = [metadata.get(key) for key in ("uid", "generation", "deletionTimestamp", "annotations")]
        applied = dig(manifest, "status", "target", "appliedReplicas")
        standing = dig(manifest, "status", "phase"), applied is None, has_finalizer(manifest)
        keys: tuple[Hashable, ...] = ()
        sample = None
        if ref.kind == SCALED_JOB:
            owners = (owner for owner in metadata.get("ownerReferences", ()) if owner["kind"] == SCALED_CRON_JOB.name)
            schedules = (Ref(SCALED_CRON_JOB, ref.namespace, owner["name"]) for owner in owners)
            signal = dig(manifest, "spec", "signalRef", "name") or "default"
            keys = (signal, _target_key(target_of(manifest)), *schedules)
            sample = JobSample.of(manifest, self._dry_run or bool(dig(manifest, "spec", "dryRun")))
        version, packed = metadata["resourceVersion"], pack(manifest)
        return _Entry(metadata["uid"], version, packed, hash(repr(intent)), hash(standing), keys, sample)

    def _tell_others(self, ref: Ref, entry: _Entry) -> None:
        if ref.kind == SCALED_JOB:
            _, target, *schedules = entry.keys
            for other in (*self._index.get(target, ()), *schedules):
                if isinstance(other, Ref) and other != ref:
                    self._on_change(other)

    def _unindex(self, ref: Ref, entry: _Entry | None) -> None:
        for key in entry.keys if entry else ():
            self._index[key].discard(ref)
            if not self._index[key]:
                del self._index[key]


def _target_key(target: Ref) -> tuple[str, str, str, str]:
    """Two versions of an API name the same workload."""
    kind, namespace, name = target
    return kind.group, kind.name, namespace, name
