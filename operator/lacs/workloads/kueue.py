"""Kueue decides when its workloads run, and queues one again when its size changes."""

from lacs.model.manifest import Manifest, Ref
from lacs.model.reasons import ReasonMessage
from lacs.workloads.fields import section, text

_QUEUE_LABEL = "kueue.x-k8s.io/queue-name"


def kueue_refusal(manifest: Manifest) -> ReasonMessage | None:
    labels = section(manifest, "metadata", "labels") | section(manifest, "spec", "template", "metadata", "labels")
    if _QUEUE_LABEL in labels:
        mark = f"the label {_QUEUE_LABEL}"
    elif text(manifest, "spec", "managedBy").startswith("kueue.x-k8s.io/"):
        mark = "spec.managedBy"
    elif text(manifest, "spec", "runPolicy", "managedBy").startswith("kueue.x-k8s.io/"):
        mark = "spec.runPolicy.managedBy"
    else:
        return None
    return ReasonMessage(
        "ManagedByKueue",
        f"{Ref.of(manifest)} is managed by Kueue, which stops it and queues it again when its size changes. "
        f"Create it without {mark}, or leave its timing to Kueue.",
    )
