# The kinds that can be a targetRef, from which the operator's rights and the admission policy are both made.
# `writes` says whether the operator patches the object or its /scale, and `through` names a resource that it
# patches on this kind's behalf.
- {group: batch, kind: Job, resource: jobs, writes: [object]}
- {group: apps, kind: Deployment, resource: deployments, writes: [scale]}
- {group: apps, kind: StatefulSet, resource: statefulsets, writes: [scale]}
- {group: kubeflow.org, kind: PyTorchJob, resource: pytorchjobs, writes: [object]}
- {group: kubeflow.org, kind: MPIJob, resource: mpijobs, writes: [object]}
- {group: trainer.kubeflow.org, kind: TrainJob, resource: trainjobs, writes: [object]}
- {group: jobset.x-k8s.io, kind: JobSet, resource: jobsets, writes: [object]}
- {group: ray.io, kind: RayCluster, resource: rayclusters, writes: [object]}
- {group: ray.io, kind: RayJob, resource: rayjobs, writes: [object], through: rayclusters}
- {group: argoproj.io, kind: Workflow, resource: workflows, writes: [object]}
# These are only held and started, by their labels. A targetRef to one is refused.
- {group: sparkoperator.k8s.io, kind: SparkApplication, resource: sparkapplications, writes: [object]}
- {group: tekton.dev, kind: PipelineRun, resource: pipelineruns, writes: [object]}
