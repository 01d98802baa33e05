"""A user's manifest as the simulator sees it, and what a replay of it leaves out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from lacs.accounting.power import estimate_watts
from lacs.api import past_lengths
from lacs.api.durations import is_duration
from lacs.api.job_spec import ScaledJobSpec
from lacs.model.errors import LacsError
from lacs.model.job import JobSpec
from lacs.model.manifest import BATCH_JOB, Manifest, dig
from lacs.model.times import MINUTE, Instant, format_duration
from lacs.providers.traces import Trace
from lacs.providers.traces.problems import printable
from lacs.workloads.contract import Target
from lacs.workloads.fields import count, section
from lacs.workloads.job_template import job_from_template
from lacs.workloads.registry import adapter_for
from lacs.workloads.requests import pod_requests


@dataclass(frozen=True)
class SimulatedJob:
    name: str
    settings: ScaledJobSpec
    past_lengths_seconds: tuple[float, ...]
    power_watts: float
    completions: int
    """0 if the template has none."""
    allowed_seconds: float | None
    """Stands in for a deadline that is a date after the trace."""
    notes: tuple[str, ...]

    @classmethod
    def of(cls, manifest: Manifest, trace: Trace, now: Instant, *, runs_given: bool) -> "SimulatedJob":
        settings = ScaledJobSpec.parse(manifest["spec"])
        template = dig(manifest, "spec", "jobTemplate", "spec")
        watts = settings.power_watts or estimate_watts(pod_requests(section(template, "template", "spec")))
        allowed = _time_allowed(settings, trace, now, runs_given)
        notes = tuple(_caveats(manifest, settings, watts, allowed))
        name = printable(str(dig(manifest, "metadata", "name") or "job")[:63])
        return cls(name, settings, past_lengths.read(manifest), watts, count(template, "completions"), allowed, notes)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.settings.time_zone)

    @property
    def is_due_at_time_of_day(self) -> bool:
        return not is_duration(self.settings.deadline) and not _is_date(self.settings.deadline)

    def spec_at(self, start: Instant) -> JobSpec:
        spec = self.settings.resolve(start, self.past_lengths_seconds)
        # No more pods run than there are items.
        legal = spec.allowed_replicas or range(spec.min_replicas, spec.max_replicas + 1)
        most = next((size for size in legal if size >= self.completions), None) if self.completions else None
        return replace(
            spec,
            deadline=spec.deadline if self.allowed_seconds is None else start + self.allowed_seconds,
            max_replicas=most or spec.max_replicas,
            power_watts=self.power_watts,
            dry_run=False,
        )


def _is_date(deadline: str) -> bool:
    return "T" in deadline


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
    owner = manifest | {"metadata": {"name": "job", "namespace": "", "uid": ""}}
    target, adapter = Target(job_from_template(owner, 1)), adapter_for(BATCH_JOB)
    workload = adapter.read(target)
    if refusal := adapter.refusal(target):
        yield f"The operator would not steer this job: {printable(refusal.message)}"
    if workload.limits.note:
        yield f"The replay resizes freely, which overstates the saving: {printable(workload.limits.note.message)}"
    if workload.items and settings.resolve(0).cmax_seconds / workload.items.total > 15 * MINUTE:
        yield (
            f"The replay treats the {workload.items.total} completions as work that can stop at any moment. "
            "The operator lets long items finish before it shrinks, so expect a smaller saving."
        )
    if dig(target.manifest, "spec", "activeDeadlineSeconds"):
        yield "The template's activeDeadlineSeconds is left out of the replay. Set spec.deadline no later than it."
