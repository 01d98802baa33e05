"""Answers one AdmissionReview from what is in memory. It never refuses a request."""

import base64
import logging
from collections.abc import Callable
from typing import NamedTuple

import jsonpatch

from lacs.api import labels
from lacs.api.cron_job_run import CronJobRun
from lacs.api.cron_kinds import as_cron_job
from lacs.api.job import read_job
from lacs.lifecycle.hold_rules import has_other_owner, is_manual, why_it_runs_now
from lacs.lifecycle.label_warnings import label_warnings
from lacs.model.clock import Timeline
from lacs.model.errors import LacsError
from lacs.model.job import DEFAULT_MARGIN_SHARE
from lacs.model.manifest import RUN_KINDS, Kind, Manifest, Ref, annotation, cron_job_of, kind_of
from lacs.model.times import MINUTE, Instant, format_time
from lacs.workloads import held

log = logging.getLogger(__name__)

_LONGEST_WARNING = 250
"""The API server may cut one of over 256 characters."""


class Memory(NamedTuple):
    cron_job_of: Callable[[Manifest], Manifest | None]
    """A run's CronJob, if that is labelled."""
    has_hand_written: Callable[[Ref], bool]
    watches: Callable[[str], bool]
    """Whether runs in this namespace are steered."""
    dry_run: bool = False
    timeline: Timeline = Timeline()
    allows: Callable[[Kind, str], bool] = lambda kind, namespace: True
    """Whether we have the rights that starting a run takes, over this kind of run or of schedule."""


def review(body: Manifest, memory: Memory, now: Instant) -> Manifest:
    request, warnings = body["request"], []
    response = {"uid": request["uid"], "allowed": True}
    try:
        workload = as_cron_job(request["object"])
        workload["metadata"].setdefault("namespace", request["namespace"])
        if memory.watches(request["namespace"]):
            warnings += label_warnings(workload)
            if change := _change(workload, request.get("operation"), memory, now):
                patch = jsonpatch.make_patch(workload, _applied(workload, change)).to_string().encode()
                response |= {"patchType": "JSONPatch", "patch": base64.b64encode(patch).decode()}
    except LacsError as error:
        warnings.append(f"lacs will not delay this. {error.message}")
    except Exception as error:
        # Admission comes before validation, so the object may be of any shape. The API server will say what is wrong.
        log.debug("Cannot read an object in the webhook: %s", type(error).__name__)
    if warnings:
        response["warnings"] = [each[:_LONGEST_WARNING] for each in warnings]
    return {"apiVersion": "admission.k8s.io/v1", "kind": "AdmissionReview", "response": response}


def _change(workload: Manifest, operation: str | None, memory: Memory, now: Instant) -> Manifest | None:
    """A merge patch. Raises LacsError for what its owner must be told: a value that cannot be read, or why it runs."""
    if kind_of(workload) in RUN_KINDS:
        if labels.is_labelled(workload):
            labels.spec_for(labels.job_of(workload), 1, workload)
        return None
    if operation == "UPDATE":
        # A person resumes it. Kueue would only suspend it again for as long as our gate is there.
        return None if held.is_suspended(workload) else {"metadata": {"annotations": held.without_gate(workload)}}
    if held.is_marked(workload):
        # We are called again if a later webhook changed it, as Kueue's does when it assigns the default queue.
        queued = held.is_queued(workload) and held.is_suspended(workload)
        return {"metadata": {"annotations": held.with_gate(workload)}} if queued else None
    cron_job = memory.cron_job_of(workload)
    run = labels.with_inherited(workload, cron_job)
    if not labels.is_labelled(run) or has_other_owner(run):
        return None
    if why := why_it_runs_now(run):
        raise LacsError("NotHeld", f"It runs at once, as {why.message}.")
    spec = read_job(labels.scaled_job_for(run, held.pods_at_once(run), now, cron_job), now)
    if memory.dry_run or spec.dry_run or _is_never_held(run, memory):
        return None
    for kind in map(kind_of, filter(None, (run, cron_job_of(run)))):
        if not memory.allows(kind, run["metadata"]["namespace"]):
            raise LacsError(
                "NotHeld", f"It runs at once, as lacs has no rights over {kind.name}s, or has yet to find their CRD."
            )
    # Cautious, since only the leader knows the length. It moves this as soon as it has decided.
    wait = min(MINUTE, DEFAULT_MARGIN_SHARE * (min(spec.deadline, spec.start_by or spec.deadline) - now))
    marks = held.hold(run, format_time(now, exact=True), format_time(now + max(wait, 0.0)))
    if cron_job:
        marks["metadata"]["annotations"] |= CronJobRun.new(run, cron_job, memory.timeline.wall(now)).annotations()
    return held.merged({"metadata": labels.settings_of(run)}, marks)


def _is_never_held(run: Manifest, memory: Memory) -> bool:
    """Kueue's own webhook may have suspended it already."""
    suspended = held.is_suspended(run) and not held.is_queued(run)
    if suspended or is_manual(run) or held.has_no_pods(run):
        return True
    named = bool(run["metadata"].get("name"))
    return annotation(run, held.STARTED_ANNOTATION) is not None or (named and memory.has_hand_written(Ref.of(run)))


def _applied(manifest: Manifest, change: Manifest) -> Manifest:
    result = held.merged(manifest, change)
    annotations = {key: value for key, value in result["metadata"]["annotations"].items() if value is not None}
    return result | {"metadata": result["metadata"] | {"annotations": annotations}}
