"""Answers one AdmissionReview from what is in memory. It never refuses a request."""

import base64
import json
import logging
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lacs.api import labels
from lacs.api.job import read_job
from lacs.controller.runs.rules import has_other_owner, is_manual
from lacs.model.errors import LacsError
from lacs.model.job import DEFAULT_MARGIN_SHARE
from lacs.model.manifest import CRON_JOB, Kind, Manifest, Ref, annotation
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


def review(body: Manifest, memory: Memory, now: Instant) -> Manifest:
    request = body["request"]
    response = {"uid": request["uid"], "allowed": True}
    try:
        workload = request["object"]
        workload["metadata"].setdefault("namespace", request["namespace"])
        if memory.watches(request["namespace"]) and (change := _change(workload, memory, now)):
            patch = json.dumps(list(_operations(workload, change))).encode()
            response |= {"patchType": "JSONPatch", "patch": base64.b64encode(patch).decode()}
    except LacsError as error:
        response["warnings"] = [f"lacs will not delay this. {error.message}"[:_LONGEST_WARNING]]
    except Exception as error:
        # Admission comes before validation, so the object may be of any shape. The API server will say what is wrong.
        log.debug("Cannot read an object in the webhook: %s", type(error).__name__)
    return {"apiVersion": "admission.k8s.io/v1", "kind": "AdmissionReview", "response": response}


def _change(workload: Manifest, memory: Memory, now: Instant) -> Manifest | None:
    """A merge patch. Raises LacsError for a label or annotation that cannot be read."""
    if Kind(workload["apiVersion"], workload["kind"]) == CRON_JOB:
        if labels.is_labelled(workload):
            labels.spec_for(labels.job_of(workload), 1, workload)
        return None
    cron_job = memory.cron_job_of(workload)
    run = labels.with_inherited(workload, cron_job)
    if not labels.is_labelled(run) or has_other_owner(run):
        return None
    job = labels.scaled_job_for(run, held.pods_at_once(run), now, cron_job)
    spec = read_job(job, now)
    if memory.dry_run or spec.dry_run or _is_never_held(run, memory):
        return None
    # Cautious, since only the leader knows the length. It moves this as soon as it has decided.
    wait = min(MINUTE, DEFAULT_MARGIN_SHARE * (min(spec.deadline, spec.start_by or spec.deadline) - now))
    marks = held.hold(run, format_time(now, exact=True), format_time(now + max(wait, 0.0)))
    return held.merged({"metadata": labels.settings_of(run)}, marks)


def _is_never_held(run: Manifest, memory: Memory) -> bool:
    """Kueue's own webhook may have suspended it already."""
    suspended = held.is_suspended(run) and not held.is_queued(run)
    if suspended or is_manual(run) or held.has_no_pods(run) or held.is_marked(run):
        return True
    named = bool(run["metadata"].get("name"))
    return annotation(run, held.STARTED_ANNOTATION) is not None or (named and memory.has_hand_written(Ref.of(run)))


def _operations(manifest: Manifest, change: Manifest, path: str = "") -> Iterator[Manifest]:
    for key, value in change.items():
        place = f"{path}/{key.replace('~', '~0').replace('/', '~1')}"
        if isinstance(value, dict) and isinstance(manifest.get(key), dict):
            yield from _operations(manifest[key], value, place)
        elif value not in ({}, manifest.get(key)):
            yield {"op": "add", "path": place, "value": value}
