"""The statuses that a scheduler and a kubelet would write."""

import time

from lacs.model.manifest import Manifest, dig
from lacs.model.times import format_time


def unschedulable() -> Manifest:
    why = {"reason": "Unschedulable", "message": "0/1 nodes are available: the simulated node has no room."}
    return {"conditions": [_condition("PodScheduled", False) | why]}


def running(pod: Manifest, started_at: str, *, ready: bool) -> Manifest:
    return _status(pod, "Running", {"running": {"startedAt": started_at}}, ready) | {"startTime": started_at}


def ended(pod: Manifest, exit_code: int, ended_at: str, message: str = "") -> Manifest:
    terminated = {"exitCode": exit_code, "reason": "Error" if exit_code else "Completed", "finishedAt": ended_at}
    if started_at := dig(pod, "status", "startTime"):
        terminated["startedAt"] = started_at
    state = {"terminated": terminated | {"message": message}}
    return _status(pod, "Failed" if exit_code else "Succeeded", state, ready=False)


def wall_stamp() -> str:
    """Kubernetes' own timestamps stay on the wall clock, however fast the timeline runs."""
    return format_time(time.time())


def _status(pod: Manifest, phase: str, state: Manifest, ready: bool) -> Manifest:
    common = {"imageID": "", "ready": ready, "started": phase == "Running", "restartCount": 0, "state": state}
    return {
        "phase": phase,
        "conditions": [_condition("ContainersReady", ready), _condition("Ready", ready)],
        "containerStatuses": [
            {"name": container["name"], "image": container["image"]} | common for container in pod["spec"]["containers"]
        ],
    }


def _condition(name: str, holds: bool) -> Manifest:
    return {"type": name, "status": str(holds), "lastTransitionTime": wall_stamp()}
