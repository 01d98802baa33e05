"""A pod's requests, and the power that is estimated from them."""

import json
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from lacs.workloads.power import powered_requests, unknown_devices
from lacs.workloads.quota import pod_shape
from lacs.workloads.requests import pod_limits, pod_requests

SAMPLES = Path(__file__).parent / "samples"


def asks(requests=None, limits=None, sidecar=False):
    policy = {"restartPolicy": "Always"} if sidecar else {}
    return {"resources": {"requests": requests or {}, "limits": limits or {}}} | policy


def cpu(amount, sidecar=False):
    return asks({"cpu": amount}, sidecar=sidecar)


PODS = {
    "containers add up, in any resource": (
        {"containers": [cpu("250m"), asks({"cpu": 1, "memory": "1Ki"}, {"example.com/fpga": 2})]},
        {"cpu": 1.25, "memory": 1024, "example.com/fpga": 2},
    ),
    "a request of 0 is not replaced by the limit": ({"containers": [asks({"cpu": 0}, {"cpu": 4})]}, {"cpu": 0}),
    "each resource has its own peak": (
        {"initContainers": [cpu(8), asks({"memory": 1})], "containers": [asks({"cpu": 1, "memory": 5})]},
        {"cpu": 8, "memory": 5},
    ),
    "a sidecar counts for later init containers": ({"initContainers": [cpu(2, True), cpu(8)]}, {"cpu": 10}),
    "and not for earlier ones": ({"initContainers": [cpu(8), cpu(2, True)], "containers": [cpu(1)]}, {"cpu": 8}),
    "the pod's request beats its containers'": (cpu(4) | {"containers": [cpu(1)]}, {"cpu": 4}),
    "the pod's limit stands in only where no container asks": (
        asks(limits={"cpu": 8, "memory": 64}) | {"containers": [cpu(1)]},
        {"cpu": 1, "memory": 64},
    ),
    "and always for huge pages": (
        asks(limits={"hugepages-2Mi": 8}) | {"containers": [asks(limits={"hugepages-2Mi": 2})]},
        {"hugepages-2Mi": 8},
    ),
    "overhead comes on top": (cpu(4) | {"overhead": {"cpu": "500m", "memory": 7}}, {"cpu": 4.5, "memory": 7}),
}


@pytest.mark.parametrize(("spec", "expected"), PODS.values(), ids=PODS)
def test_requests_are_the_schedulers_for_quotas_and_power_alike(spec, expected):
    assert pod_requests(spec) == expected
    assert {name: pod_shape(spec).amount(name) for name in expected} == expected
    assert powered_requests(spec).cpus == expected.get("cpu", 0)


def test_overhead_raises_only_the_limits_that_are_set_and_leaves_a_pod_best_effort():
    overhead = {"overhead": {"cpu": 1, "memory": 7}}
    assert pod_limits(overhead | {"containers": [asks(limits={"cpu": 2})]}) == {"cpu": 3}
    assert "BestEffort" in pod_shape(overhead | {"containers": [asks()]}).scopes


def test_a_pods_own_limit_stands_in_before_a_limit_range_does():
    assert pod_requests(asks(limits={"cpu": 8}) | {"containers": [{}]}, {"cpu": 1, "memory": 2}) == {
        "cpu": 8,
        "memory": 2,
    }


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 9), st.booleans()), max_size=5), st.lists(st.integers(0, 9), max_size=3))
def test_the_request_is_the_most_that_runs_at_any_moment(inits, mains):
    moments = [size + sum(each for each, stays in inits[:n] if stays) for n, (size, _) in enumerate(inits)]
    moments.append(sum(mains) + sum(each for each, stays in inits if stays))
    spec = {"initContainers": [cpu(*each) for each in inits], "containers": [cpu(each) for each in mains]}
    assert pod_requests(spec).get("cpu", 0) == max(moments)


@pytest.mark.parametrize(
    ("resource", "gpus", "known"),
    [
        ("amd.com/gpu", 1, True),
        ("nvidia.com/mig-2g.10gb", 2 / 7, True),
        ("nvidia.com/mig-2g.10gb.shared", 0, False),
        ("aws.amazon.com/neuroncore", 0, False),
        ("example.com/new-chip", 0, False),
        ("vpc.amazonaws.com/efa", 0, True),
        ("hugepages-2Mi", 0, True),
    ],
)
def test_a_device_is_counted_or_named(resource, gpus, known):
    spec = {"containers": [asks(limits={resource: 1, "example.com/unused": 0})]}
    assert (powered_requests(spec).gpus, unknown_devices(spec)) == (gpus, () if known else (resource,))


def test_a_claim_may_be_for_an_accelerator():
    assert unknown_devices({"resourceClaims": [{"name": "a"}]}) == ("resourceClaims",)


WATTS = {
    "power-init-containers.yaml": {"init-heavy": 328, "sidecar-then-init": 35},
    "power-pod-limit.yaml": {"pod-limit": 3.5},
    "power-accelerators.yaml": dict.fromkeys(("gpu", "tpu", "gaudi", "neuron"), 303.5) | {"shared-gpu": 3.5},
}


@pytest.mark.parametrize("file", WATTS)
def test_assess_estimates_power_from_what_is_reserved(lacs, file):
    """One run of an hour at 1,000 g/kWh, so grams are watts."""
    found = json.loads(lacs("assess", "-f", SAMPLES / file, "--trace", SAMPLES / "flat-grid.csv", "-o", "json").out)
    assert {job["name"]: job["baselineGrams"] for job in found["series"]} == pytest.approx(WATTS[file])
    named = [note for note in found["notes"] if "leaves out" in note]
    expected = "shared-gpu: The power estimate leaves out nvidia.com/gpu.shared, whose draw lacs does not know."
    assert [note[: len(expected)] for note in named] == [expected] * ("shared-gpu" in WATTS[file])


@pytest.mark.parametrize("command", ["assess", "simulate"])
@pytest.mark.parametrize("declared", [False, True])
def test_an_unknown_device_is_named_unless_power_is_declared(lacs, tmp_path, command, declared):
    *_, cron_job = yaml.safe_load_all((SAMPLES / "power-accelerators.yaml").read_text())
    cron_job["spec"]["schedule"] = "0 2 1 * *"
    cron_job["metadata"]["labels"] = {"lacs.dev/deadline": "6h"}
    cron_job["metadata"]["annotations"] = {"lacs.dev/spec": "powerWatts: 90"} if declared else {}
    (tmp_path / "a.yaml").write_text(yaml.safe_dump(cron_job))
    result = lacs(command, *["-f"] * (command == "assess"), tmp_path / "a.yaml")
    assert result.out
    assert ("leaves out nvidia.com/gpu.shared" in result.out + result.err) != declared
