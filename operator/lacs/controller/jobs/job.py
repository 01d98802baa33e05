"""One CarbonScaledJob during one reconcile, and the little that is kept in memory between two."""

import time
from dataclasses import dataclass, field, replace

from lacs.api.job import read_job
from lacs.api.job_status import JobStatus
from lacs.controller.context import Context
from lacs.controller.pods.log import PodLog
from lacs.controller.pods.reported import ReportedLog
from lacs.controller.pods.watch import Follower
from lacs.model.errors import LacsError
from lacs.model.job import JobSpec
from lacs.model.manifest import Manifest, Ref, target_of, worker_group_of
from lacs.model.reasons import ReasonMessage
from lacs.model.state import JobState
from lacs.model.times import Instant

EMPTY_STATE = JobState()


@dataclass(slots=True)
class Booked:
    """The last status that is known to be stored."""

    state: JobState
    shadow: JobState | None
    finished: bool
    steered: bool
    watts: float
    spec: JobSpec | None
    wall: float = field(default_factory=time.monotonic)


@dataclass(slots=True)
class Memory:
    """Losing any of this costs a little precision, and nothing else."""

    uid: str
    booked: Booked
    spec: JobSpec | None = None
    log: PodLog | ReportedLog | None = None
    follower: Follower | None = None
    gap_end: Instant | None = None
    """The end of a time in which nobody watched the pods, until that time is booked."""
    attempts: dict[Instant, float] = field(default_factory=dict)
    """The steady time of each `state.at` that was sent to the API server, and may have been stored."""
    unapplied: bool = False
    """A size is in status, and the workload has yet to take it."""
    conflicts: int = 0
    refusal: ReasonMessage | None = None
    """Why the last resize was refused."""
    patched_wall: float = float("-inf")
    signal_revision: str | None = None
    awaits_reading: bool = False
    eager: bool = False
    """It is waiting for items to end, so it should look as soon as one does."""


class Job:
    def __init__(self, context: Context, manifest: Manifest, memory: Memory | None) -> None:
        self._context = context
        self.manifest = manifest
        self.ref, self.target_ref = Ref.of(manifest), target_of(manifest)
        self.owns = "jobTemplate" in manifest["spec"]
        self.dry_run = context.options.dry_run or bool(manifest["spec"].get("dryRun"))
        self.status = JobStatus.parse(manifest.get("status") or {}, "status")
        self.state = self.status.state.restore() if self.status.state else EMPTY_STATE
        self.memory = memory or Memory(manifest["metadata"]["uid"], self.as_booked(None))
        self.target_appeared: Instant | None = None
        """When the workload was created, if the last status found none."""
        self.read_clock()

    def read_clock(self) -> None:
        self.now, self.steady = self._context.clock.now(), self._context.clock.steady()

    @property
    def generation(self) -> int:
        return int(self.manifest["metadata"]["generation"])

    @property
    def worker_group(self) -> str | None:
        return worker_group_of(self.manifest)

    @property
    def spec(self) -> JobSpec:
        """Raises LacsError naming a wrong field."""
        if self.memory.spec is None or self.memory.spec.revision != self.generation:
            spec = read_job(self.manifest, self._context.clock.parse(self.manifest["metadata"]["creationTimestamp"]))
            interval = max(spec.interval_seconds, self._context.options.min_interval_seconds)
            self.memory.spec = replace(spec, revision=self.generation, interval_seconds=interval, dry_run=self.dry_run)
        return self.memory.spec

    @property
    def steered(self) -> bool:
        """The size that the workload has had since the last status was ours."""
        record = self.status.target
        return record is not None and record.applied_replicas is not None and record.clash is None

    def latest_start(self, done_seconds: float) -> Instant | None:
        """By the spec alone, for a job that is not being steered. None if the spec cannot be read."""
        try:
            spec = self.spec
        except LacsError:
            return None
        return spec.deadline - (spec.cmax_seconds - done_seconds) / spec.scaling.speed(spec.max_replicas)

    def as_booked(self, spec: JobSpec | None) -> Booked:
        status = self.status
        shadow = status.shadow.restore() if status.shadow else None
        return Booked(self.state, shadow, status.finished, self.steered, status.power_watts or 0.0, spec)
