"""Which adapter serves which kind."""

from lacs.model.manifest import RAY_JOB, Kind
from lacs.workloads.argo import Workflow
from lacs.workloads.contract import Workload
from lacs.workloads.job import Job
from lacs.workloads.jobset import JobSet, TrainJob
from lacs.workloads.kubeflow import MPIJob, PyTorchJob
from lacs.workloads.ray import LabelledRayJob, RayCluster, RayJob
from lacs.workloads.scale import Deployment, Scalable, StatefulSet
from lacs.workloads.spark import SparkApplication
from lacs.workloads.tekton import PipelineRun

# By group, not version: a newer version of a kind must not fall through to /scale, past its adapter's safeguards.
_ADAPTERS: dict[tuple[str, str], Workload] = {
    ("batch", "Job"): Job(),
    ("apps", "Deployment"): Deployment(),
    ("apps", "StatefulSet"): StatefulSet(),
    ("kubeflow.org", "PyTorchJob"): PyTorchJob(),
    ("kubeflow.org", "MPIJob"): MPIJob(),
    ("trainer.kubeflow.org", "TrainJob"): TrainJob(),
    ("jobset.x-k8s.io", "JobSet"): JobSet(),
    ("ray.io", "RayCluster"): RayCluster(),
    ("ray.io", "RayJob"): RayJob(),
    ("argoproj.io", "Workflow"): Workflow(),
    ("sparkoperator.k8s.io", "SparkApplication"): SparkApplication(),
    ("tekton.dev", "PipelineRun"): PipelineRun(),
}


def has_adapter(kind: Kind) -> bool:
    """Any other kind needs a `/scale` subresource."""
    return (kind.group, kind.name) in _ADAPTERS


def adapter_for(kind: Kind) -> Workload:
    return _ADAPTERS.get((kind.group, kind.name)) or Scalable()


def labelled_adapter_for(kind: Kind) -> Workload:
    """A RayJob in a `targetRef` is resized through its cluster. One with a label only waits for its start."""
    return LabelledRayJob() if kind == RAY_JOB else adapter_for(kind)
