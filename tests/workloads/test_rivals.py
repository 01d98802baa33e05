import pytest

from lacs.workloads.rivals import autoscaler_on, name_writer
from tests.support.manifests import batch_job
from tests.workloads.kinds import deployment, hpa, managed, pytorch_job, scaled_object, stateful_set, with_metadata

PAUSED = {"autoscaling.keda.sh/paused": "true"}


def test_an_hpa_is_named():
    assert autoscaler_on(deployment(), [hpa(deployment())]).message == (
        "HorizontalPodAutoscaler auto also sets the size of Deployment work. Delete it."
    )


def test_autoscalers_of_other_workloads_are_no_rivals():
    others = [
        hpa(deployment("other")),
        hpa(stateful_set()),
        hpa(deployment() | {"apiVersion": "example.com/v1"}),
        with_metadata(hpa(deployment()), namespace="elsewhere"),
    ]
    assert autoscaler_on(deployment(), others) is None
    assert autoscaler_on(stateful_set(), [scaled_object("work")]) is None


def test_keda_is_named_rather_than_the_hpa_that_it_made():
    note = autoscaler_on(deployment(), [hpa(deployment(), "keda-hpa-queue"), scaled_object("work")])
    assert "ScaledObject queue" in note.message
    assert "autoscaling.keda.sh/paused" in note.message


@pytest.mark.parametrize(
    ("annotations", "rival"),
    [
        (PAUSED, False),
        ({"autoscaling.keda.sh/paused": "false"}, True),
        (PAUSED | {"autoscaling.keda.sh/paused-replicas": "0"}, True),
    ],
)
def test_a_paused_scaled_object_is_a_rival_only_if_it_holds_a_size(annotations, rival):
    autoscaler = with_metadata(scaled_object("work"), annotations=annotations)
    assert bool(autoscaler_on(deployment(), [autoscaler])) is rival


def test_the_hpa_of_a_pytorch_job_is_traced_to_its_metrics():
    job = pytorch_job(elasticPolicy={"metrics": [{"type": "Resource"}]})
    assert "elasticPolicy.metrics" in autoscaler_on(job, [hpa(job)]).message


ARGO = {"annotations": {"argocd.argoproj.io/tracking-id": "nightly:batch/Job:team/work"}}
WRITERS = {
    "Argo CD": ("argocd-controller", ARGO, ["Application nightly", "jsonPointers", "RespectIgnoreDifferences=true"]),
    "Argo CD by its mark alone": (None, ARGO, ["Application nightly"]),
    "a Kustomization": (
        "kustomize-controller",
        {"labels": {"kustomize.toolkit.fluxcd.io/name": "apps"}},
        ["Kustomization apps", "spec.ignore[].paths"],
    ),
    "a HelmRelease": (
        "helm-controller",
        {"labels": {"helm.toolkit.fluxcd.io/name": "apps"}},
        ["HelmRelease apps", "spec.driftDetection.ignore[].paths"],
    ),
    "a person, though Argo CD tracks it": ("kubectl-edit", ARGO, ["kubectl-edit", "spec.override"]),
    "its owner": (
        "jobset",
        {"ownerReferences": [{"apiVersion": "x/v1", "kind": "JobSet", "name": "all", "controller": True}]},
        ["belongs to JobSet all"],
    ),
    "not the CarbonScaledJob that owns it": (
        "script",
        {"ownerReferences": [{"apiVersion": "lacs.dev/v1alpha1", "kind": "CarbonScaledJob", "controller": True}]},
        ["field manager script", "Stop it"],
    ),
    "nobody on record": (None, {}, ["Something else"]),
}


@pytest.mark.parametrize(("manager", "marks", "words"), WRITERS.values(), ids=WRITERS)
def test_a_writer_is_named_with_the_setting_that_ends_the_clash(manager, marks, words):
    fields = [managed("lacs", "spec", "parallelism"), managed("creator", "spec", "template")]
    fields += [managed(manager, "spec", "parallelism")] if manager else []
    message = name_writer(with_metadata(batch_job("work"), managedFields=fields, **marks)).message
    assert [word for word in [*words, "/spec/parallelism"] if word not in message] == []


def test_the_latest_writer_is_the_one_named():
    fields = [
        managed("creator", "spec", "pytorchReplicaSpecs", "Worker", "replicas", time="2030-01-01T00:00:00Z"),
        managed("resumer", "spec", "runPolicy", "suspend", time="2030-01-02T00:00:00Z"),
    ]
    assert "resumer" in name_writer(with_metadata(pytorch_job(), managedFields=fields)).message
