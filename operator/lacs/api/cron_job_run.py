"""What a held Job remembers of the CronJob that made it, so that it can follow later changes to that CronJob."""

import json
from contextlib import suppress
from hashlib import sha256
from typing import Annotated, Self

from pydantic import Field

from lacs.api.base import ApiModel, Name, Sentence, Time, Word
from lacs.api.cron_times import utc_offset_minutes
from lacs.model.manifest import (
    AFTER_ANNOTATION,
    GROUP,
    NOT_DURING_ANNOTATION,
    TIME_ZONE_ANNOTATION,
    Manifest,
    annotation,
    dig,
)
from lacs.model.times import Instant, format_time, parse_time

CRON_JOB_RUN_ANNOTATION = f"{GROUP}/cronjob-run"
REMAKE_OF_LABEL = f"{GROUP}/remake-of"
"""On a Job that was made again: the name of the first Job of the same run."""
SCHEDULED_TIMESTAMP_ANNOTATION = "batch.kubernetes.io/cronjob-scheduled-timestamp"
ARGO_TIME_ANNOTATION = "workflows.argoproj.io/scheduled-time"
FOLLOWED_ANNOTATIONS = AFTER_ANNOTATION, NOT_DURING_ANNOTATION, TIME_ZONE_ANNOTATION
"""An edit of these on a CronJob reaches its held runs, which lacs would otherwise start against it."""
_UNSET = ("",) * len(FOLLOWED_ANNOTATIONS)


class OldJob(ApiModel):
    name: Name
    uid: Word
    why: Sentence
    """What became of it, in words that follow its name."""


class CronJobRun(ApiModel):
    """Its times are on the wall clock, by which Kubernetes runs a schedule."""

    scheduled: Time
    template: Word
    """A hash of the `jobTemplate` that the Job was made from."""
    utc_offset_minutes: Annotated[int, Field(gt=-24 * 60, lt=24 * 60)] = 0
    """The controller manager's, for a CronJob with no `timeZone`."""
    suspended: bool = False
    """It is waiting, or was until a moment ago, for its CronJob to be resumed."""
    schedule: Word = ""
    """A hash of the schedule, as last seen."""
    ignore_until: Time | None = None
    """Kubernetes makes no run for a time up to this, whatever lacs does: its CronJob was suspended, edited or new."""
    replaces: OldJob | None = None
    """The Job that it is about to take over from. It must not start while that one exists."""
    survived_replace: bool = False
    """`concurrencyPolicy: Replace` deleted it, and it was made again. If it then starts, that is its last try."""
    waited_for: tuple[Name, ...] = ()
    """The CronJobs in `lacs.dev/after` whose runs were seen to have ended."""
    in_cycle: tuple[Name, ...] = ()
    """Those of `waited_for` that it only passed over, for a cycle. They count again if that is mended in time."""
    followed: tuple[Word, ...] = ()
    """A hash of each of FOLLOWED_ANNOTATIONS that the CronJob had, as last seen."""

    @classmethod
    def new(cls, run: Manifest, cron_job: Manifest, wall_now: Instant) -> Self:
        scheduled, offset = wall_now, 0
        with suppress(ValueError):
            stamp = annotation(run, SCHEDULED_TIMESTAMP_ANNOTATION) or annotation(run, ARGO_TIME_ANNOTATION)
            scheduled = parse_time(stamp or "")
            offset = utc_offset_minutes(cron_job, scheduled)
        return cls(
            scheduled=format_time(scheduled),
            template=template_hash(cron_job),
            schedule=schedule_hash(cron_job),
            utc_offset_minutes=offset,
            followed=_hashes(_followed(cron_job)),
        )

    @classmethod
    def of(cls, run: Manifest) -> Self | None:
        try:
            found = cls.model_validate_json(annotation(run, CRON_JOB_RUN_ANNOTATION) or "")
            found.accounted_until()
        except ValueError:
            return None
        return found

    def accounted_until(self) -> Instant:
        """A time of the schedule up to this one was not skipped on this run's account."""
        return max(parse_time(self.scheduled), parse_time(self.ignore_until or self.scheduled))

    def edits_on(self, cron_job: Manifest) -> dict[str, str | None]:
        """Annotations for a merge patch. It takes over what has changed there, and leaves other edits of the Job."""
        values = _followed(cron_job)
        pairs = zip(values, _hashes(values) or _UNSET, self.followed or _UNSET, strict=False)
        changed = {key: values[key] for key, new, old in pairs if new != old}
        return {**changed, **self.annotations(followed=_hashes(values))} if changed else {}

    def annotations(self, **changes: object) -> dict[str, str]:
        return {CRON_JOB_RUN_ANNOTATION: self.model_copy(update=changes).model_dump_json(exclude_defaults=True)}


def template_hash(cron_job: Manifest) -> str:
    return _hash(dig(cron_job, "spec", "jobTemplate"))


def schedule_hash(cron_job: Manifest) -> str:
    return _hash([dig(cron_job, "spec", key) for key in ("schedule", "timeZone")])


def _followed(cron_job: Manifest) -> dict[str, str | None]:
    own, template = (
        dig(place, "metadata", "annotations") or {} for place in (cron_job, cron_job["spec"].get("jobTemplate"))
    )
    return {key: (own | template).get(key) for key in FOLLOWED_ANNOTATIONS}


def _hashes(values: dict[str, str | None]) -> tuple[str, ...]:
    return tuple(_hash(value) if value else "" for value in values.values()) if any(values.values()) else ()


def _hash(value: object) -> str:
    return sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]
