"""Loses objects, and brings them back as a backup tool would."""

from tests.support.jobs import KIND
from tests.support.waiting import wait_for


def back_up_and_lose(kube, *names):
    copies = [kube.get(kind, name) for kind, name in names]
    for kind, name in names:
        kube.patch(kind, name, {"metadata": {"finalizers": None}})
    for kind, name in reversed(names):
        kube.delete(kind, name)
    wait_for(lambda: not any(kube.get(*each) for each in names))
    return copies


def restore(kube, copy, with_status):
    """As Velero does: it creates the object, and then writes its status."""
    kept = {key: value for key, value in copy["metadata"].items() if key in ("name", "annotations", "finalizers")}
    spec = copy["spec"]
    if copy["kind"] == "Job":
        pod_metadata = {"annotations": spec["template"]["metadata"].get("annotations", {})}
        spec = spec | {"selector": None, "template": spec["template"] | {"metadata": pod_metadata}}
    kube.create({"apiVersion": copy["apiVersion"], "kind": copy["kind"], "metadata": kept, "spec": spec})
    if with_status and copy["kind"] == KIND:
        restore_status(kube, copy)


def restore_status(kube, copy):
    kube.patch(KIND, copy["metadata"]["name"], [{"op": "add", "path": "/status", "value": copy["status"]}], "status")
