"""The Job that a CarbonScaledJob with a `jobTemplate` owns."""

from copy import deepcopy

from lacs.model.manifest import BATCH_JOB, Manifest, owner_reference
from lacs.workloads.fields import count, section


def template_replicas(owner: Manifest) -> int:
    """The size at which the template would run unsteered."""
    return count(owner, "spec", "jobTemplate", "spec", "parallelism", default=1)


def job_from_template(owner: Manifest, replicas: int) -> Manifest:
    template = deepcopy(section(owner, "spec", "jobTemplate"))
    spec = section(template, "spec")
    # With neither field, Kubernetes runs one pod to completion. Setting `parallelism` alone makes it a work queue,
    # which an Indexed Job cannot be.
    if spec.get("completionMode") == "Indexed" and spec.get("parallelism") is None:
        spec.setdefault("completions", 1)
    kept = {key: values for key in ("labels", "annotations") if (values := section(template, "metadata", key))}
    name = owner["metadata"]["name"]
    reference = owner_reference(owner) | {"blockOwnerDeletion": True}
    return {
        "apiVersion": BATCH_JOB.api_version,
        "kind": BATCH_JOB.name,
        "metadata": {"name": name, "namespace": owner["metadata"]["namespace"], "ownerReferences": [reference], **kept},
        "spec": spec | {"parallelism": replicas},
    }
