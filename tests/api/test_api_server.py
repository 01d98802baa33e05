"""The CRDs on a real API server."""

import copy
import random
import re

import pytest

from lacs.api.cron_job import CronJobSpec
from lacs.api.job import read_job
from lacs.api.job_spec import ScaledJobSpec
from lacs.model.errors import LacsError
from tests.api.cases import ACCEPTED, REFUSED, REFUSED_SCHEDULES, SOON, TARGET, TEMPLATE, cron_job, job
from tests.support.client import Refused


def refusal(kube, manifest):
    try:
        kube.create(manifest, dry_run=True)
    except Refused as refused:
        assert refused.status == 422, refused.message
        return refused.message
    return ""


def python_accepts(manifest):
    try:
        ScaledJobSpec.parse(manifest["spec"], strict=True)
    except LacsError:
        return False
    return True


def test_good_specs_are_accepted_and_mean_the_same_once_defaulted(kube):
    for case, changes in ACCEPTED.items():
        stored = kube.create(job(**changes), dry_run=True)
        assert read_job(stored, 0) == read_job(job(**changes), 0), case


def test_defaults_are_filled_in(kube):
    assert kube.create(job(), dry_run=True)["spec"] == ScaledJobSpec.parse(job()["spec"]).dump()
    assert kube.create(cron_job(), dry_run=True)["spec"] == CronJobSpec.parse(cron_job()["spec"]).dump()


def test_bad_specs_are_refused_naming_the_field(kube):
    cases = {case: (job(**changes), field) for case, (changes, field) in REFUSED.items()}
    cases |= {f"a schedule with {case}": refused for case, refused in REFUSED_SCHEDULES.items()}
    answers = {case: refusal(kube, manifest) for case, (manifest, _) in cases.items()}
    assert {case: answer for case, answer in answers.items() if cases[case][1] not in answer} == {}


def _duration(draw):
    numbers = ["0", "1", "1.001", "0.999", "23.999", "24", "60", "1440", "9999", "86400", "0.042"]
    return "".join(draw.choice(numbers) + unit for unit in "dhms" if draw.random() < 0.4)


def _damaged(draw, text):
    at = draw.randrange(len(text) + 1)
    return text[:at] + draw.choice([*"0123456789" * 2, *".:-+ dhmsTZz/\n٣", ""]) + text[at + draw.randrange(2) :]


def _same_length_twice(draw):
    thousandths = draw.randrange(1, 9_999_999)
    milliseconds = thousandths * 86_400 + draw.choice((-1, 0, 1))
    return {"cmin": f"{thousandths / 1000:.3f}d", "cmax": f"{milliseconds / 1000:.3f}s"}


DRAWS = {
    "lengths": lambda draw: {"cmin": _duration(draw), "cmax": _duration(draw)},
    "lengths a millisecond apart": _same_length_twice,
    "intervals": lambda draw: {"interval": _damaged(draw, draw.choice(["1s", "0.9s", "0d1m"]))},
    "deadlines": lambda draw: {"deadline": _damaged(draw, draw.choice([SOON, "2030-02-28T23:59:59+13:00", "08:00"]))},
    "time zones": lambda draw: {"timeZone": _damaged(draw, draw.choice(["UTC", "Etc/GMT+1", "Etc/GMT-1"]))},
    "sizes": lambda draw: {
        "minReplicas": draw.randrange(4),
        "maxReplicas": draw.randrange(6),
        "allowedReplicas": draw.sample(range(7), draw.randrange(4)),
    },
}


@pytest.mark.parametrize("changes", DRAWS.values(), ids=DRAWS)
def test_the_api_server_and_python_agree_on_random(kube, changes):
    draw = random.Random(1)
    manifests = [job(**changes(draw)) for _ in range(60)]
    verdicts = [python_accepts(manifest) for manifest in manifests]
    assert [
        m["spec"] for m, accepted in zip(manifests, verdicts, strict=True) if accepted == bool(refusal(kube, m))
    ] == []
    assert set(verdicts) == {True, False}


def test_a_template_keeps_its_metadata_and_fields_that_we_do_not_know(kube):
    template = copy.deepcopy(TEMPLATE) | {"metadata": {"labels": {"team": "a"}, "annotations": {"note": "b"}}}
    template["spec"]["somethingNew"] = {"depth": [1]}
    template["spec"]["template"]["metadata"] = {"labels": {"app": "c"}}
    run = {"targetRef": None, "jobTemplate": template}
    assert ScaledJobSpec.parse(kube.create(job(**run), dry_run=True)["spec"]).job_template.dump() == template
    assert kube.create(cron_job(run), dry_run=True)["spec"]["template"]["spec"]["jobTemplate"] == template


WITH_TEMPLATE = {"targetRef": None, "jobTemplate": TEMPLATE}
FIXED = {
    "another target": ({}, {"targetRef": {"name": "other"}}, "spec.targetRef"),
    "a template for a target": ({}, WITH_TEMPLATE, "spec.jobTemplate"),
    "a target for a template": (WITH_TEMPLATE, {"targetRef": TARGET, "jobTemplate": None}, "spec.targetRef"),
    "a new field in the Job": (WITH_TEMPLATE, {"jobTemplate": {"spec": {"completions": 2}}}, "spec.jobTemplate"),
    "a change deep in the pod": (
        WITH_TEMPLATE,
        {"jobTemplate": {"spec": {"template": {"spec": {"restartPolicy": "OnFailure"}}}}},
        "spec.jobTemplate",
    ),
}


@pytest.mark.parametrize(("first", "edit", "field"), FIXED.values(), ids=FIXED)
def test_a_job_keeps_its_workload_but_a_schedule_may_have(kube, first, edit, field):
    kube.create(job(**first))
    with pytest.raises(Refused, match=f"{re.escape(field)}: .*cannot be changed"):
        kube.patch("CarbonScaledJob", "render", {"spec": edit})
    assert kube.patch("CarbonScaledJob", "render", {"spec": {"cmax": "30h"}})["metadata"]["generation"] == 2

    kube.create(cron_job(first, suspend=True))
    edited = kube.patch("CarbonScaledCronJob", "render", {"spec": {"template": {"spec": edit}}})
    assert edited["metadata"]["generation"] == 2


@pytest.mark.parametrize(
    ("manifest", "longest"), [(job(**WITH_TEMPLATE), 63), (cron_job(), 52)], ids=["job", "schedule"]
)
def test_a_name_too_long_for_the_job_is_refused(kube, manifest, longest):
    assert refusal(kube, manifest | {"metadata": {"name": "a" * longest}}) == ""
    assert "metadata.name" in refusal(kube, manifest | {"metadata": {"name": "a" * (longest + 1)}})


def test_kubectl_explains_a_field_and_knows_the_short_names(cluster, kube, namespace):
    kube.create(job())
    kube.create(cron_job(suspend=True))
    assert "PHASE" in cluster.kubectl("get", "csj", "-n", namespace)
    assert "0 18 * * *" in cluster.kubectl("get", "cscj", "-n", namespace)
    assert "The most work that the job can need" in cluster.kubectl("explain", "csj.spec.cmax")
