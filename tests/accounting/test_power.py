"""What a pod is taken to draw."""

import json
from pathlib import Path

import pytest
import yaml
from pytest import approx

from lacs.accounting.gpus import card_named
from lacs.accounting.power import Requests, estimate_draw
from lacs.model.job import pue_of
from lacs.simulator.assess.sacct import watts_of
from lacs.workloads.power import pod_draw, powered_requests, unknown_devices

RENDER = Path(__file__).parents[2] / "examples/render.yaml"
PRODUCT, REPLICAS, GKE = "nvidia.com/gpu.product", "nvidia.com/gpu.replicas", "cloud.google.com/gke-accelerator"
NAMES = {
    70: "Tesla-T4 nvidia-tesla-t4 g4dn.xlarge Standard_NC4as_T4_v3",
    72: "NVIDIA-L4 g6.2xlarge",
    150: "NVIDIA-A10G a10g g5.12xlarge",
    250: "Tesla-V100-PCIE-16GB NVIDIA-A100-PCIE-40GB",
    300: "Tesla-V100-SXM2-32GB p3.2xlarge NVIDIA-L40 NVIDIA-A100-80GB-PCIe Standard_NC24ads_A100_v4",
    350: "NVIDIA-L40S g6e.xlarge NVIDIA-H100-PCIe",
    400: "NVIDIA-A100-SXM4-80GB nvidia-a100-80gb p4d.24xlarge NVIDIA-H100-NVL Standard_NC40ads_H100_v5",
    700: "NVIDIA-H100-80GB-HBM3 nvidia-h100-mega-80gb p5.48xlarge Standard_ND96isr_H100_v5 NVIDIA-H200",
    750: "AMD_Instinct_MI300X_OAM",
    1000: "NVIDIA-B200 p6-b200.48xlarge",
    None: "true m5.large a2-highgpu-1g NVIDIA-T400 NVIDIA-RTX-A1000",
}


def pod(resource="nvidia.com/gpu", **spec):
    return {"containers": [{"resources": {"limits": {resource: 1}}}], **spec}


def gpu_watts(spec, node=None):
    requests = powered_requests(spec, node)
    return requests.gpus * requests.watts_per_gpu


@pytest.mark.parametrize("watts", NAMES)
def test_a_model_is_known_by_each_of_its_names(watts):
    found = {name: (card := card_named(name)) and card.watts for name in NAMES[watts].split()}
    assert found == dict.fromkeys(found, watts)


@pytest.mark.parametrize(
    ("resource", "labels", "watts"),
    [
        ("gpu", {"zone": "t4"}, 300),
        ("gpu", {GKE: "nvidia-tesla-a100", PRODUCT: "NVIDIA-A100-PCIE-40GB"}, 250),
        ("gpu", {"karpenter.k8s.aws/instance-gpu-name": "l4"}, 72),
        ("gpu", {"node.kubernetes.io/instance-type": "g4dn.xlarge", "nvidia.com/gpu.present": "true"}, 70),
        ("gpu", {PRODUCT: "Tesla-T4", REPLICAS: "0"}, 70),
        ("gpu", {PRODUCT: "Tesla-T4-SHARED", REPLICAS: "4"}, 17.5),
        ("gpu.shared", {PRODUCT: "Tesla-T4", REPLICAS: "10"}, 7),
        ("gpu", {GKE: "nvidia-l4", "cloud.google.com/gke-max-shared-clients-per-gpu": "3"}, 24),
        ("gpu", {GKE: "nvidia-h100-80gb", "cloud.google.com/gke-gpu-partition-size": "3g.40gb"}, 300),
        ("gpu", {PRODUCT: "NVIDIA-H100-80GB-HBM3-MIG-1g.10gb"}, 100),
        ("mig-2g.12gb", {PRODUCT: "NVIDIA-A30"}, 82.5),
        ("mig-2g.20gb.shared", {PRODUCT: "NVIDIA-H100-80GB-HBM3", "nvidia.com/mig-2g.20gb.replicas": "2"}, 100),
    ],
)
def test_a_gpu_draws_its_share_of_the_card_that_the_labels_name(resource, labels, watts):
    spec = pod(f"nvidia.com/{resource}")
    assert (gpu_watts(spec, labels), gpu_watts(spec | {"nodeSelector": labels})) == approx((watts, watts))
    assert unknown_devices(spec, labels) == ()


def test_a_card_that_is_shared_among_an_unknown_number_is_named():
    spec = pod(nodeSelector={PRODUCT: "Tesla-T4-SHARED"})
    assert (gpu_watts(spec), unknown_devices(spec)) == (0, ("nvidia.com/gpu",))


def test_an_affinity_gives_the_mean_of_what_it_allows_until_the_node_is_known():
    def allowing(operator, *values):
        terms = [{"matchExpressions": [{"key": GKE, "operator": operator, "values": list(values)}]}]
        required = {"requiredDuringSchedulingIgnoredDuringExecution": {"nodeSelectorTerms": terms}}
        return pod(affinity={"nodeAffinity": required})

    spec = allowing("In", "nvidia-tesla-t4", "nvidia-tesla-a100")
    assert (gpu_watts(spec), gpu_watts(spec, {GKE: "nvidia-tesla-t4"})) == (235, 70)
    assert gpu_watts(allowing("NotIn", "nvidia-tesla-t4")) == 300


def test_slurm_names_its_cards_too():
    assert watts_of("cpu=1,gres/gpu=3,gres/gpu:t4=2,gres/gpu:a100=1", "") == approx(3.5 + 140 + 400)


@pytest.mark.parametrize(
    ("busy", "cpu_watts", "idle"), [(None, 14, 2.96), (0, 2.96, 2.96), (1, 5.72, 2.96), (6, 21, 4.44)]
)
def test_memory_and_idle_cpus_draw_either_way(busy, cpu_watts, idle):
    assert estimate_draw(Requests(4, 10), busy_cpus=busy) == approx((cpu_watts + 3.92, idle + 3.92))


def test_a_declared_draw_has_the_idle_share_of_the_estimate():
    spec = pod(nodeSelector={GKE: "nvidia-tesla-a100"})
    assert pod_draw(spec) == approx((403.5, 44.74))
    assert pod_draw(spec, 807) == approx((807, 89.48))


@pytest.mark.parametrize(("own", "site", "pue"), [(None, None, 1), (None, 1.4, 1.4), (1, 1.4, 1.4), (1.1, 1.4, 1.1)])
def test_a_jobs_own_pue_wins_unless_it_is_1(own, site, pue):
    assert pue_of(own, site) == pue


def test_simulate_shows_the_saving_on_nodes_that_stay_on(lacs):
    job = yaml.safe_load(RENDER.read_text())
    found = lacs("simulate", RENDER, "--grid", "germany", "--every", "120d", "--policy", "FixedStart", "-o", "json")
    summary = json.loads(found.out)["policies"]["FixedStart"]["summary"]
    idle_share = pod_draw(job["spec"]["jobTemplate"]["spec"]["template"]["spec"]).idle_share
    assert summary["savingNodesOn"] == approx(summary["saving"] * (1 - idle_share))
    assert 0 < summary["savingNodesOn"] < summary["saving"]
