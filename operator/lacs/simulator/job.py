"""A user's manifest as the simulator sees it, and what a replay of it leaves out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from lacs.accounting.power import estimate_watts
from lacs.api import past_lengths
from lacs.api.durations import is_duration
from lacs.api.job_spec import ScaledJobSpec
from lacs.engine.interruption import interruptible
from lacs.engine.lengths import with_defaults
from lacs.engine.replay import as_simulated
from lacs.model.errors import LacsError
from lacs.model.job import Interruptible, JobSpec
from lacs.model.manifest import BATCH_JOB, Manifest, dig
from lacs.model.state import JobState
from lacs.model.times import MINUTE, Instant, format_duration
from lacs.model.workload import WorkloadState
from lacs.providers.traces import Trace
from lacs.providers.traces.problems import printable
from lacs.workloads.contract import Target
from lacs.workloads.fields import section
from lacs.workloads.job_template import job_from_template, template_replicas
from lacs.workloads.registry import adapter_for
from lacs.workloads.requests import pod_requests


@dataclass(frozen=True)
class SimulatedJob:
    name: str
    settings: ScaledJobSpec
    past_lengths_seconds: tuple[float, ...]
    power_watts: float
    workload: WorkloadState
    """As the template describes it."""
    allowed_seconds: float | None
    """Stands in for a deadline that is a date after the trace."""
    notes: tuple[str, ...]

    @classmethod
    def of(cls, manifest: Manifest, trace: Trace, now: Instant, *, runs_given: bool) -> "SimulatedJob":
        settings = ScaledJobSpec.parse(manifest["spec"])
        if not settings.cmax:
            raise LacsError(
                "NoLength", "spec.cmax is not set, so no lengths can be drawn. Set it, or use `lacs assess`."
            )
        template = dig(manifest, "spec", "jobTemplate", "spec")
        watts = settings.power_watts or estimate_watts(pod_requests(section(template, "template", "spec")))
        allowed = _time_allowed(settings, trace, now, runs_given)
        notes = tuple(_caveats(manifest, settings, watts, allowed))
        name = printable(str(dig(manifest, "metadata", "name") or "job")[:63])
        return cls(name, settings, past_lengths.read(manifest), watts, _workload(manifest), allowed, notes)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.settings.time_zone)

    @property
    def is_due_at_time_of_day(self) -> bool:
        deadline = self.settings.deadline
        return deadline is not None and not is_duration(deadline) and not _is_date(deadline)

    def spec_at(self, start: Instant) -> JobSpec:
        spec = with_defaults(
            self.settings.resolve(start, self.past_lengths_seconds), self.workload, self.workload.replicas
        )
        spec = as_simulated(spec, interruptible(spec, JobState(), self.workload), self.workload)
        if not spec.has_deadline and spec.start_by is not None:
            # The optimum needs a window. This one never binds before maxDelay does.
            run_seconds = spec.cmax_seconds / spec.scaling.speed(spec.max_replicas)
            spec = replace(spec, deadline=spec.start_by + run_seconds + spec.interval_seconds, margin_seconds=0.0)
        # No more pods run than there are items.
        legal = spec.allowed_replicas or range(spec.min_replicas, spec.max_replicas + 1)
        items = self.workload.items
        most = next((size for size in legal if size >= items.total), None) if items else None
        return replace(
            spec,
            deadline=spec.deadline if self.allowed_seconds is None else start + self.allowed_seconds,
            max_replicas=most or spec.max_replicas,
            power_watts=self.power_watts,
            dry_run=False,
        )


def _workload(manifest: Manifest) -> WorkloadState:
    if "jobTemplate" not in manifest["spec"]:
        return WorkloadState(1)
    return adapter_for(BATCH_JOB).read(_job_of(manifest))


def _job_of(manifest: Manifest) -> Target:
    owner = manifest | {"metadata": {"name": "job", "namespace": "", "uid": ""}}
    return Target(job_from_template(owner, template_replicas(owner)))


def _is_date(deadline: str | None) -> bool:
    return "T" in (deadline or "")


def _time_allowed(settings: ScaledJobSpec, trace: Trace, now: Instant, runs_given: bool) -> float | None:
    deadline = settings.resolve(now).deadline
    if not _is_date(settings.deadline) or (runs_given and trace.start < deadline <= trace.end):
        return None
    if deadline < now + MINUTE:
        raise LacsError(
            "DeadlinePassed",
            f"spec.deadline ({settings.deadline}) has passed, so it does not say how long a run may take. "
            "Write it as a duration, such as 24h.",
        )
    return (deadline - now) // MINUTE * MINUTE


def _caveats(manifest: Manifest, settings: ScaledJobSpec, watts: float, allowed: float | None) -> Iterator[str]:
    if allowed is not None:
        yield f"spec.deadline is a date, so each run gets the {format_duration(allowed)} that are left until then."
    if settings.power_watts is None:
        yield f"spec.powerWatts is not set, so grams rest on an estimate of {watts:.3g} W a replica. Shares do not."
    if settings.override:
        yield "spec.override is left out of the replay."
    if not settings.job_template:
        return
    target, adapter, workload = _job_of(manifest), adapter_for(BATCH_JOB), _workload(manifest)
    spec = with_defaults(settings.resolve(0), workload, workload.replicas)
    mode = interruptible(spec, JobState(), workload)
    if mode is Interruptible.NEVER:
        yield "It is never interrupted: only its start is chosen. If it checkpoints, set spec.interruptible: Anytime."
    if refusal := adapter.refusal(target):
        yield f"The operator would not steer this job: {printable(refusal.message)}"
    if workload.limits.note:
        yield f"The replay resizes freely, which overstates the saving: {printable(workload.limits.note.message)}"
    if mode is Interruptible.AUTO and workload.items and spec.cmax_seconds / workload.items.total > 15 * MINUTE:
        yield (
            f"The replay treats the {workload.items.total} completions as work that can stop at any moment. "
            "The operator lets long items finish before it shrinks, so expect a smaller saving."
        )
    if dig(target.manifest, "spec", "activeDeadlineSeconds"):
        yield "The template's activeDeadlineSeconds is left out of the replay. Set spec.deadline no later than it."
