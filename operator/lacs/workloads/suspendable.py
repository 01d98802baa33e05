"""The base of every kind that pauses through a suspend flag."""

from abc import ABC, abstractmethod

from lacs.kube.client import FIELD_MANAGER
from lacs.model.manifest import Manifest, Ref, dig
from lacs.model.reasons import ReasonMessage
from lacs.model.times import Instant
from lacs.model.workload import Ending, Limits, Original, WorkloadState
from lacs.workloads.contract import Patch, Place, Pods, Target
from lacs.workloads.fields import nested, progress_annotation
from lacs.workloads.kueue import kueue_refusal
from lacs.workloads.managers import managers_of


class Suspendable(ABC):
    """Runs at the one size in its spec, or not at all."""

    flag: tuple[str, ...] = ("spec", "suspend")

    def companion(self, manifest: Manifest) -> Place | None:
        return None

    def refusal(self, target: Target) -> ReasonMessage | None:
        return kueue_refusal(target.manifest)

    def read(self, target: Target) -> WorkloadState:
        manifest = target.manifest
        suspended = self._is_suspended(manifest)
        return WorkloadState(
            replicas=0 if suspended else self._size(target),
            limits=self._limits(target),
            suspended=suspended and set(managers_of(manifest, self.flag)) != {FIELD_MANAGER},
            ready=self._ready(manifest),
            ending=self._ending(manifest),
            progress_annotation=progress_annotation(manifest),
            fails_at=self._fails_at(manifest),
        )

    @abstractmethod
    def pods(self, target: Target) -> Pods | None: ...

    def original(self, target: Target) -> Original:
        return Original(self._size(target), self._is_suspended(target.manifest))

    def resize(self, target: Target, replicas: int) -> Patch | None:
        pause = replicas == 0
        if pause == self._is_suspended(target.manifest):
            return None
        return Patch(Place(Ref.of(target.manifest)), nested(self.flag, pause))

    def restore(self, target: Target, original: Original) -> Patch | None:
        return self.resize(target, self._size(target)) if self._we_suspended(target.manifest, original) else None

    def _we_suspended(self, manifest: Manifest, original: Original) -> bool:
        """A flag that a person set or cleared since we began is their later word, and stands."""
        if not self._is_suspended(manifest):
            return False
        managers = managers_of(manifest, self.flag)
        return set(managers) == {FIELD_MANAGER} if managers else not original.suspended

    def _is_suspended(self, manifest: Manifest) -> bool:
        return dig(manifest, *self.flag) is True

    def _limits(self, target: Target) -> Limits:
        size = self._size(target)
        return Limits(least=size, most=size)

    def _ready(self, manifest: Manifest) -> int | None:
        return None

    def _fails_at(self, manifest: Manifest) -> Instant | None:
        return None

    @abstractmethod
    def _size(self, target: Target) -> int:
        """Its worker pods while it runs: at least 1."""

    @abstractmethod
    def _ending(self, manifest: Manifest) -> Ending | None: ...
