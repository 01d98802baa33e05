"""The hard limits on how long a labelled run can take, read from its workload."""

import math

from lacs.model.manifest import BATCH_JOB, WORKFLOW, Manifest, dig, workflow_spec

DEFAULT_BACKOFF_LIMIT = 6
# The Job controller waits 10 s before the first retry, and doubles that up to 10 minutes.
_FIRST_BACKOFF_SECONDS, _LONGEST_BACKOFF_SECONDS = 10, 600


def limit_while_held(run: Manifest) -> float | None:
    """Argo counts `activeDeadlineSeconds` from creation, even while suspended. The other kinds count from the start."""
    limit = workflow_spec(run).get("activeDeadlineSeconds") if run["kind"] == WORKFLOW.name else None
    return limit if isinstance(limit, int) and limit > 0 else None


def retries(job: Manifest) -> float:
    spec = job.get("spec") or {}
    if job["kind"] != BATCH_JOB.name:  # Of the others, only Spark starts a whole run again.
        again = dig(spec, "restartPolicy", "onFailureRetries")
        return max(again, 0) if isinstance(again, int) and dig(spec, "restartPolicy", "type") != "Never" else 0
    if any(dig(rule, "action") == "Ignore" for rule in dig(spec, "podFailurePolicy", "rules") or ()):
        return math.inf
    if isinstance(per_index := spec.get("backoffLimitPerIndex"), int):
        return per_index
    return limit if isinstance(limit := spec.get("backoffLimit"), int) else DEFAULT_BACKOFF_LIMIT


def longest_seconds(run: Manifest, attempt_seconds: float | None) -> float | None:
    """From its start, if every attempt takes `attempt_seconds` and all but the last fail. None if nothing bounds it."""
    if run["kind"] != BATCH_JOB.name:
        return attempt_seconds and attempt_seconds * (1 + retries(run))
    count, limit = retries(run), dig(run, "spec", "activeDeadlineSeconds")
    longest = limit if isinstance(limit, int) and limit > 0 else math.inf
    if attempt_seconds and count < math.inf:
        waits = min(_FIRST_BACKOFF_SECONDS * (2 ** min(count, 64) - 1), _LONGEST_BACKOFF_SECONDS * count)
        longest = min(longest, (count + 1) * attempt_seconds + waits)
    return longest if longest < math.inf else None
