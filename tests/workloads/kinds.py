"""A small workload of each kind, and stand-in CRDs for the kinds whose controllers the tests do not run."""

from lacs.model.manifest import Ref
from lacs.workloads.contract import Target
from lacs.workloads.registry import adapter_for
from tests.support.manifests import pod_template

FAIL_ON_ANY_ERROR = {"action": "FailJob", "onExitCodes": {"operator": "NotIn", "values": [0]}}
IGNORE_KILLS = {"action": "Ignore", "onExitCodes": {"operator": "In", "values": [137, 143]}}


def _object(api_version, kind, name, spec):
    return {"apiVersion": api_version, "kind": kind, "metadata": {"name": name}, "spec": spec}


def _service(kind, name, replicas, pod, spec):
    template = pod_template(**(pod or {}))
    template["metadata"]["labels"] = {"app": name}
    template["spec"]["restartPolicy"] = "Always"
    selector = {"matchLabels": {"app": name}}
    return _object("apps/v1", kind, name, {"replicas": replicas, "selector": selector, "template": template, **spec})


def deployment(name="work", replicas=2, pod=None, **spec):
    return _service("Deployment", name, replicas, pod, spec)


def stateful_set(name="work", replicas=2, pod=None, **spec):
    return _service("StatefulSet", name, replicas, pod, {"podManagementPolicy": "Parallel", **spec})


def replica_set(name="work", replicas=2, pod=None):
    return _service("ReplicaSet", name, replicas, pod, {})


def pytorch_job(name="work", workers=2, master=False, **spec):
    roles = {"Worker": {"replicas": workers, "template": pod_template()}}
    if master:
        roles["Master"] = {"replicas": 1, "template": pod_template()}
    return _object("kubeflow.org/v1", "PyTorchJob", name, {"pytorchReplicaSpecs": roles, **spec})


def elastic_pytorch_job(name="work", workers=2, **spec):
    return pytorch_job(name, workers, elasticPolicy={"minReplicas": 1, "maxReplicas": 4}, **spec)


def mpi_job(name="work", workers=2, **spec):
    roles = {"Launcher": {"replicas": 1}, "Worker": {"replicas": workers, "template": pod_template()}}
    return _object("kubeflow.org/v2beta1", "MPIJob", name, {"mpiReplicaSpecs": roles, **spec})


def train_job(name="work", nodes=2, **spec):
    trainer = {"trainer": {"numNodes": nodes}} if nodes else {}
    spec = {"runtimeRef": {"name": "torch-distributed"}, **trainer, **spec}
    return _object("trainer.kubeflow.org/v1alpha1", "TrainJob", name, spec)


def job_set(name="work", job=None, replicas=1, **spec):
    job = (job or {"parallelism": 2, "completions": 2}) | {"template": pod_template()}
    jobs = [{"name": "node", "replicas": replicas, "template": {"spec": job}}]
    return _object("jobset.x-k8s.io/v1alpha2", "JobSet", name, {"replicatedJobs": jobs, **spec})


def workflow(name="work", **spec):
    return _object("argoproj.io/v1alpha1", "Workflow", name, {"entrypoint": "main", "parallelism": 2, **spec})


def worker_group(name="cpu", **fields):
    return {"groupName": name, "replicas": 2, "minReplicas": 0, "maxReplicas": 4, "template": pod_template(), **fields}


def ray_cluster(name="work", groups=None, **spec):
    groups = [worker_group()] if groups is None else groups
    return _object("ray.io/v1", "RayCluster", name, {"workerGroupSpecs": groups, **spec})


def ray_job(name="work", **spec):
    return _object("ray.io/v1", "RayJob", name, {"rayClusterSpec": ray_cluster()["spec"], **spec})


def spark_application(name="work", **spec):
    return _object("sparkoperator.k8s.io/v1beta2", "SparkApplication", name, {"executor": {"instances": 2}, **spec})


def pipeline_run(name="work", **spec):
    return _object("tekton.dev/v1", "PipelineRun", name, {"pipelineRef": {"name": "build"}, **spec})


def cron_workflow(name="work", **spec):
    spec = {"schedules": ["@yearly"], "workflowSpec": workflow()["spec"], **spec}
    return _object("argoproj.io/v1alpha1", "CronWorkflow", name, spec)


def scheduled_spark_application(name="work", **spec):
    spec = {"schedule": "@yearly", "template": spark_application()["spec"], **spec}
    return _object("sparkoperator.k8s.io/v1beta2", "ScheduledSparkApplication", name, spec)


def scheduled_run(schedule, name):
    """As the controller of a stored CronWorkflow or ScheduledSparkApplication creates it."""
    metadata, spec = schedule["metadata"], schedule["spec"]
    owner = {key: schedule[key] for key in ("apiVersion", "kind")} | {key: metadata[key] for key in ("name", "uid")}
    if schedule["kind"] == "CronWorkflow":
        run, marks = workflow(name, **spec["workflowSpec"]), spec.get("workflowMetadata", {})
        labels = marks.get("labels", {}) | {"workflows.argoproj.io/cron-workflow": metadata["name"]}
        labels |= {key: it for key, it in metadata.get("labels", {}).items() if key.endswith("/controller-instanceid")}
        return with_metadata(run, **marks | {"labels": labels}, ownerReferences=[owner | {"controller": True}])
    labels = metadata.get("labels", {}) | {"sparkoperator.k8s.io/scheduled-app-name": metadata["name"]}
    return with_metadata(spark_application(name, **spec["template"]), labels=labels, ownerReferences=[owner])


def hpa(target, name="auto"):
    aim = {"apiVersion": target["apiVersion"], "kind": target["kind"], "name": target["metadata"]["name"]}
    return _object("autoscaling/v2", "HorizontalPodAutoscaler", name, {"scaleTargetRef": aim, "maxReplicas": 4})


def scaled_object(target_name, name="queue"):
    return _object("keda.sh/v1alpha1", "ScaledObject", name, {"scaleTargetRef": {"name": target_name}})


def with_metadata(manifest, **metadata):
    return manifest | {"metadata": manifest["metadata"] | metadata}


def with_status(manifest, **status):
    return manifest | {"status": status}


def ended(condition, **fields):
    return [{"type": condition, "status": "True", "lastTransitionTime": "2030-01-01T00:00:00Z", **fields}]


def managed(manager, *path, time="2030-01-01T00:00:00Z"):
    fields = {}
    for step in reversed(path):
        fields = {f"f:{step}": fields}
    return {"manager": manager, "time": time, "fieldsV1": fields}


class Adapted:
    """A workload's adapter with the target already filled in: `Adapted(manifest).resize(3)`."""

    def __init__(self, manifest, companion=None, worker_group=None):
        self.target = Target(manifest, companion, worker_group)
        self.adapter = adapter_for(Ref.of(manifest).kind)

    def __getattr__(self, method):
        return lambda *arguments: getattr(self.adapter, method)(self.target, *arguments)

    def companion(self):
        return self.adapter.companion(self.target.manifest)


def stand_in_definitions():
    samples = (pytorch_job, mpi_job, train_job, job_set, workflow, ray_cluster, ray_job, spark_application)
    samples += (pipeline_run, cron_workflow, scheduled_spark_application)
    return [_stand_in(manifest) for manifest in (*(sample() for sample in samples), scaled_object("any"))]


def _stand_in(sample):
    kind = sample["kind"]
    group, version = sample["apiVersion"].split("/")
    subresources = {} if group == "argoproj.io" else {"status": {}}
    if kind == "PyTorchJob":
        subresources["scale"] = {
            "specReplicasPath": ".spec.pytorchReplicaSpecs.Worker.replicas",
            "statusReplicasPath": ".status.replicaStatuses.Worker.active",
            "labelSelectorPath": ".status.replicaStatuses.Worker.selector",
        }
    schema = {"openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": True}}
    plural = f"{kind.lower()}s"
    definition = _object(
        "apiextensions.k8s.io/v1",
        "CustomResourceDefinition",
        f"{plural}.{group}",
        {
            "group": group,
            "scope": "Namespaced",
            "names": {"kind": kind, "plural": plural},
            "versions": [
                {"name": version, "served": True, "storage": True, "schema": schema, "subresources": subresources}
            ],
        },
    )
    if group.endswith(".k8s.io"):
        definition["metadata"]["annotations"] = {"api-approved.kubernetes.io": "unapproved, a stand-in for tests"}
    return definition
