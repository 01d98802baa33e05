"""What a job's replicas have done since its status was written, and what they drew."""

from statistics import fmean
from typing import NamedTuple

from lacs.accounting.power import estimate_watts
from lacs.api.job_status import PowerSource
from lacs.controller.context import Context, NotYet
from lacs.controller.jobs.job import Job, Memory
from lacs.controller.pods.log import PodLog
from lacs.controller.pods.reported import ReportedLog
from lacs.controller.pods.watch import PodWatch, can_select
from lacs.controller.power import MeasuredPower
from lacs.kube.errors import ApiError
from lacs.model.observation import Span, Usage
from lacs.model.reasons import ReasonMessage
from lacs.model.times import Instant
from lacs.model.workload import WorkloadState
from lacs.workloads.contract import Pods
from lacs.workloads.job import QUEUE_DRAINING
from lacs.workloads.requests import pod_requests

CONTROLLER_LAG_WALL_SECONDS = 5.0
"""A sped-up clock must not turn a controller's usual delay into a shortage."""


class Draw(NamedTuple):
    watts: float
    source: PowerSource


class Reading(NamedTuple):
    usage: Usage
    running: float
    """Replicas that draw power now."""
    problem: ReasonMessage | None = None


class Meter:
    def __init__(self, context: Context, watch: PodWatch, power: MeasuredPower | None) -> None:
        self._clock, self._watch, self._power = context.clock, watch, power

    def read(self, job: Job, pods: Pods | None, workload: WorkloadState) -> Reading:
        memory = job.memory
        if memory.follower and (pods is None or pods.labels != memory.follower.labels):
            self._unfollow(memory)
        if pods is None or not can_select(pods.labels):
            return self._reported(job, workload, None)
        follower = memory.follower
        if follower is None:
            log = memory.log
            if not isinstance(log, PodLog):
                startup = job.state.pace.startup_seconds or 0.0
                log = PodLog(self._clock, self._since(job), startup, pods.per_replica)
                memory.gap_end = None if memory.log else job.now
            follower = memory.follower = self._watch.follow(job.ref, pods, log)
            memory.log = log
        error = follower.error
        if error and not (isinstance(error, ApiError) and error.transient):
            return self._reported(job, workload, ReasonMessage(error.reason, error.message))
        if not follower.listed:
            raise NotYet
        if memory.log is not follower.log:
            follower.log.book(self._since(job))
            memory.log = follower.log
        # A pod that was stuck before its job began says nothing of how long a start takes.
        usage = follower.log.usage(job.steady, job.now - job.steady, job.spec.created)
        usage = _allow_for_lost_pods(job, usage, follower.log.running_at_start() / pods.per_replica, workload)
        if pods.owner:
            missing = self._missing_seconds(job, follower.log, workload)
            usage = usage._replace(starting_seconds=max(usage.starting_seconds, missing))
        return Reading(usage, len(follower.log.running()) / pods.per_replica)

    def draw(self, job: Job, pods: Pods | None) -> Draw:
        requests = pod_requests(pods.spec if pods and pods.spec else {})
        per_replica = pods.per_replica if pods else 1
        if self._power:
            names = job.memory.log.running() if job.memory.log else []
            measured = (self._power.watts(job.ref.namespace, name, has_gpu=requests.gpus > 0) for name in names)
            if watts := [each for each in measured if each is not None]:
                return Draw(fmean(watts) * per_replica, "Measured")
            if not names and job.status.power_source == "Measured" and job.status.power_watts:
                return Draw(job.status.power_watts, "Measured")
        if job.spec.power_watts:
            return Draw(job.spec.power_watts, "Declared")
        return Draw(estimate_watts(requests) * per_replica, "Estimated")

    def stop(self, memory: Memory) -> None:
        self._unfollow(memory)
        memory.log, memory.gap_end = None, None

    def _missing_seconds(self, job: Job, log: PodLog, workload: WorkloadState) -> float:
        """How long a pod has been asked for and not created, as under a ResourceQuota. It counts as starting."""
        items, note, resized_at = workload.items, workload.limits.note, job.state.resized_at
        wanted = min(workload.replicas, items.left) if items else workload.replicas
        if resized_at is None or log.existing() >= wanted or (note and note.reason == QUEUE_DRAINING):
            return 0.0
        lag = CONTROLLER_LAG_WALL_SECONDS * (self._clock.timeline.speed - 1)
        return max(min(job.now - resized_at, job.steady - log.changed) - lag, 0.0)

    def _unfollow(self, memory: Memory) -> None:
        if memory.follower:
            self._watch.unfollow(memory.follower)
            memory.follower = None

    def _reported(self, job: Job, workload: WorkloadState, problem: ReasonMessage | None) -> Reading:
        log = job.memory.log
        if not isinstance(log, ReportedLog):
            log = job.memory.log = ReportedLog(self._since(job), job.status.ready_replicas or 0)
        log.observe(job.steady, workload.ready or 0)
        usage = log.usage(job.steady, job.now - job.steady, job.spec.created)
        return Reading(usage, usage.ready, problem)

    def _since(self, job: Job) -> float:
        """On the steady clock: up to when the accounts are made."""
        if job.memory.log:
            return job.memory.log.since
        return job.steady - max(job.now - accounts_begin(job), 0.0)


def accounts_begin(job: Job) -> Instant:
    if job.state.at is not None:
        return job.state.at
    # While it stood aside the workload was another's, or was not there.
    return job.target_appeared or (job.now if job.status.conditions and not job.owns else job.spec.created)


def _allow_for_lost_pods(job: Job, usage: Usage, found: float, workload: WorkloadState) -> Usage:
    """For pods that were running at the last status, and were deleted while no operator watched.

    Nothing shows when they went. They are charged for as long as the size asked for them, and credited with no work.
    """
    record, start, end = job.status.target, job.state.at, job.memory.gap_end
    if record is None or start is None or end is None or found >= record.running_replicas:
        return usage
    if workload.ending and workload.ending.at is not None:
        end = min(end, workload.ending.at)
    least = min(record.running_replicas, job.status.desired_replicas or 0)
    spans: list[Span] = []
    for span in (*usage.spans, Span(job.now, job.now, 0, 0)):
        if least and start < min(span.start, end):
            spans.append(Span(start, min(span.start, end), least, 0))
        cut = min(max(end, span.start), span.end)
        parts = span._replace(end=cut, running=max(span.running, least)), span._replace(start=cut)
        spans += (part for part in parts if part.end > part.start)
        start = span.end
    lost = record.under_way_seconds * (1 - found / record.running_replicas)
    return usage._replace(spans=tuple(spans), cut_short_seconds=usage.cut_short_seconds + lost)
