"""Whether a Job's `podFailurePolicy` fails it when a pod is removed.

The Job controller does not count a pod that it removed against `backoffLimit`, but it does put that pod to the
`FailJob` rules.
"""

from lacs.model.manifest import Manifest
from lacs.workloads.fields import entries, section, text

_KILLED = (137, 143)  # 128 plus SIGKILL or SIGTERM
# DisruptionTarget is not among them: only evictions and preemptions set it.
_STOPPED_POD_CONDITIONS = {
    ("PodScheduled", "True"),
    ("Initialized", "True"),
    ("PodReadyToStartContainers", "False"),
    ("ContainersReady", "False"),
    ("Ready", "False"),
}

REMEDY = "Put this rule first in it: {action: Ignore, onExitCodes: {operator: In, values: [137, 143]}}."


def fails_when_a_pod_is_removed(job_spec: Manifest) -> bool:
    rules = entries(job_spec, "podFailurePolicy", "rules")
    pod = section(job_spec, "template", "spec")
    containers = entries(pod, "containers") + entries(pod, "initContainers")
    return any(
        _first_action(rules, text(container, "name"), code) == "FailJob" for container in containers for code in _KILLED
    )


def _first_action(rules: list[Manifest], container: str, exit_code: int) -> str | None:
    return next((text(rule, "action") for rule in rules if _matches(rule, container, exit_code)), None)


def _matches(rule: Manifest, container: str, exit_code: int) -> bool:
    if codes := section(rule, "onExitCodes"):
        listed = exit_code in entries(codes, "values")
        return text(codes, "containerName") in ("", container) and listed == (text(codes, "operator") == "In")
    return any(
        (text(pattern, "type"), text(pattern, "status") or "True") in _STOPPED_POD_CONDITIONS
        for pattern in entries(rule, "onPodConditions")
    )
