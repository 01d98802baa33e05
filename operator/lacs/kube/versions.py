"""Tells which of two copies of an object is the later, even after etcd has been restored from a backup."""

import asyncio
from typing import NamedTuple

from lacs.kube.informer import is_newer
from lacs.model.manifest import Kind, Manifest, Ref

_DELETED_KEPT = 2000


class _Known(NamedTuple):
    uid: str
    version: str
    tick: int


class Versions:
    def __init__(self) -> None:
        self.went_back = asyncio.Event()
        """Set when the API server turns out to hold an older copy than we do."""
        self._known: dict[Ref, _Known] = {}
        self._deleted: dict[str, int] = {}
        self._tick = 0

    def tick(self) -> int:
        """Take one just before a get or a list, and pass it to `accept` with the answer."""
        self._tick += 1
        return self._tick

    def uids(self, kind: Kind) -> dict[Ref, str]:
        return {ref: known.uid for ref, known in self._known.items() if ref.kind == kind}

    def accept(self, manifest: Manifest, asked: int = 0) -> bool:
        """An older resourceVersion counts only if it was asked for after the copy that we hold had arrived."""
        ref, uid, version = Ref.of(manifest), manifest["metadata"]["uid"], manifest["metadata"]["resourceVersion"]
        known = self._known.get(ref)
        if known and (known.uid, known.version) == (uid, version):
            return False
        if uid in self._deleted or (known and not is_newer(version, known.version)):
            if asked <= max(self._deleted.get(uid, 0), known.tick if known else 0):
                return False
            self._deleted.pop(uid, None)
            self.went_back.set()
        self._known[ref] = _Known(uid, version, self.tick())
        return True

    def delete(self, ref: Ref, uid: str) -> bool:
        """Says whether that is the copy that we held."""
        # The answer to a write may arrive after the news of the deletion, and must not bring the object back.
        self._deleted[uid] = self.tick()
        if len(self._deleted) > _DELETED_KEPT:
            del self._deleted[next(iter(self._deleted))]
        return ref in self._known and self._known[ref].uid == uid and bool(self._known.pop(ref))
