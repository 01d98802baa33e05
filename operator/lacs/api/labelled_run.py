"""What a CarbonScaledJob that was made for a labelled workload knows of that run, beyond its spec."""

from dataclasses import replace
from typing import Self

from lacs.api.base import ApiModel, Time, Word
from lacs.model.job import Interruptible, JobSpec
from lacs.model.manifest import GROUP, Manifest, annotation
from lacs.model.times import parse_time

LABELLED_RUN_ANNOTATION = f"{GROUP}/labelled-run"


class LabelledRun(ApiModel):
    submitted: Time
    """A relative deadline counts from here, however late the CarbonScaledJob was made."""
    next_run: Time | None = None
    replaced: bool = False
    """Its CronJob deletes it if it is still there at `next_run`."""
    from_cron_job: bool = False
    """Its CronJob was labelled, so taking that label off starts it."""
    stretches: bool = False
    """Its annotation gives it other sizes, or a `cmax`. Otherwise its length is that of a whole run at its own size."""
    settings: Word = ""
    """A digest of the workload's labels and annotations. The spec is written again only when they change."""

    @classmethod
    def of(cls, job: Manifest) -> Self | None:
        """None for a hand-written job."""
        if not (text := annotation(job, LABELLED_RUN_ANNOTATION)):
            return None
        try:
            record = cls.model_validate_json(text)
            parse_time(record.submitted), parse_time(record.next_run or record.submitted)
        except ValueError:
            return None
        return record

    def text(self) -> str:
        return self.model_dump_json(exclude_defaults=True)

    def applied_to(self, spec: JobSpec) -> JobSpec:
        return replace(
            spec,
            next_run=parse_time(self.next_run) if self.next_run else None,
            declared_length_only=self.replaced,
            timed_whole=spec.interruptible is Interruptible.NEVER and not (self.stretches or spec.max_replicas),
        )
