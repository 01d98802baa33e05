"""What was written against a release keeps working, and what it stored opens whole.

Each folder here is one release. Its objects were stored by that release's operator, on a real API server.
"""

import json
from pathlib import Path

import pytest
import yaml

from lacs.api.cron_job import CronJobSpec, CronJobStatus
from lacs.api.history import HistorySpec
from lacs.api.job_spec import ScaledJobSpec
from lacs.api.job_state import StoredState
from lacs.api.job_status import JobStatus
from lacs.api.labelled_run import LabelledRun
from lacs.api.labels import scaled_job_name
from lacs.api.pool import PoolSpec, PoolStatus
from lacs.api.run_record import RunRecord
from lacs.api.signal import SignalSpec, SignalStatus
from tests.promises.surface import surface
from tests.support.chart import CHART, helm
from tests.support.jobs import KIND, Jobs
from tests.support.waiting import wait_for

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/stored.yaml"))
SURFACES = list(Path(__file__).parent.glob("*/surface.txt"))
"""The newest may be of the release to come, which has stored nothing yet."""
MODELS = {
    "CarbonScaledJob": (ScaledJobSpec, JobStatus),
    "CarbonScaledCronJob": (CronJobSpec, CronJobStatus),
    "CarbonSignal": (SignalSpec, SignalStatus),
    "CarbonPool": (PoolSpec, PoolStatus),
}
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def objects(path):
    return list(yaml.safe_load_all(path.read_text()))


def lost(old, new, path=""):
    """The paths at which `new` does not hold what `old` did."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [found for key in old for found in lost(old[key], new.get(key), f"{path}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [found for pair in zip(old, new, strict=True) for found in lost(*pair, f"{path}[]")]
    return [] if old == new else [path]


def test_all_that_was_offered_still_is_and_all_that_is_offered_is_recorded():
    recorded = {line for path in SURFACES for line in path.read_text().splitlines()}
    assert sorted(recorded - surface()) == [], "these were released, and must keep working"
    assert sorted(surface() - recorded) == [], "add these lines to the newest surface.txt"


@each_release
def test_manifests_are_accepted_and_get_the_defaults_that_they_had(release, admin):
    for case in objects(release / "manifests.yaml"):
        stored = admin.create(case["applied"], dry_run=True)
        assert lost(case["applied"]["spec"], stored["spec"]) == []
        # The default pue of 1 in the older samples means the same as none.
        assert [path for path in lost(case["defaults"], stored["spec"]) if not path.endswith(".pue")] == []
        MODELS[stored["kind"]][0].parse(stored["spec"])


@each_release
def test_chart_values_still_render(release):
    flags = f"--values={release / 'values.yaml'}", "--api-versions=monitoring.coreos.com/v1"
    kinds = {manifest["kind"] for manifest in yaml.safe_load_all(helm("template", CHART, *flags).stdout) if manifest}
    assert {"Deployment", "CarbonSignal", "ServiceMonitor", "PrometheusRule", "NetworkPolicy", "ConfigMap"} <= kinds


@each_release
def test_stored_statuses_open_whole(release):
    for old in (each for each in objects(release / "stored.yaml") if each["kind"] in MODELS):
        status = MODELS[old["kind"]][1].parse(old["status"], "status")
        assert lost(old["status"], status.dump()) == []
        if old["kind"] == KIND:
            assert lost(old["status"]["state"], StoredState.of(status.state.restore()).dump()) == []


@each_release
def test_what_was_stored_outside_status_opens_whole(release):
    readers = {"lacs.dev/run": RunRecord.of, "lacs.dev/labelled-run": LabelledRun.of}
    for old in objects(release / "stored.yaml"):
        if old["kind"] == "CarbonJobHistory":
            assert lost(old["spec"], HistorySpec.parse(old["spec"]).dump()) == []
        for key in readers.keys() & old["metadata"].get("annotations", {}):
            assert lost(json.loads(old["metadata"]["annotations"][key]), readers[key](old).dump()) == []


def restore(kube, release):
    """Puts the objects back as a backup tool would, with the uids that they now have."""
    uids, stored = {}, {}
    for old in objects(release / "stored.yaml"):
        text = json.dumps(old)
        for before, after in uids.items():
            text = text.replace(before, after)
        old = json.loads(text)
        uid, status = old["metadata"].pop("uid"), old.pop("status", None)
        kind, name = old["kind"], old["metadata"]["name"]
        uids[uid] = kube.create(old)["metadata"]["uid"]
        if status:
            assert lost(status, kube.patch(kind, name, {"status": status}, "status")["status"]) == []
        stored[kind, name] = status
    return stored


@each_release
def test_the_operator_carries_on_from_what_was_stored(release, kube, speed_up, start_operator, request):
    request.addfinalizer(lambda: kube.delete("CarbonPool", "promised"))
    stored, jobs = restore(kube, release), Jobs(kube)
    service, signal = stored[KIND, "service"], stored["CarbonSignal", "promised"]
    speed_up(1, service["state"]["at"] + 5)
    start_operator()

    kube.patch("CarbonSignal", "promised", {"spec": {"static": {"intensity": 250}}})
    now = wait_for(lambda: (found := kube.status("CarbonSignal", "promised"))["intensity"] == 250 and found)
    assert (now["bounds"], now["historySince"]) == (signal["bounds"], signal["historySince"])

    jobs.edit("service", policy="RunNow")
    jobs.wait_size(4, "service", "Deployment")
    assert jobs.status("service")["emissionsGrams"] >= service["emissionsGrams"] > 0
    jobs.delete("service")
    assert jobs.size("service", "Deployment") == service["originalReplicas"] == 2

    assert jobs.status("finished") == stored[KIND, "finished"]
    assert kube.get("Job", "finished") is None
    before = stored["CarbonScaledCronJob", "schedule"]
    after = wait_for(lambda: (found := kube.status("CarbonScaledCronJob", "schedule")).get("history") and found)
    assert (after["recentRuns"], after["prediction"]) == (before["recentRuns"], before["prediction"])
    moved = kube.get("CarbonJobHistory", "schedule")["spec"]["runs"]
    shown = [round(run["workSeconds"], 3) for run in before["recentRuns"]]  # A history keeps more digits.
    assert [round(run["workSeconds"], 3) for run in moved] == shown

    if held := kube.get("Job", "held"):
        status = jobs.wait(scaled_job_name(held), lengthSource="Learned")
        assert status["deadlineTime"] in [
            each["deadlineTime"] for (_, name), each in stored.items() if "-held-" in name
        ]
        wait_for(lambda: len(kube.list(KIND, "lacs.dev/series=etl")) == 1, "the restored copy to go")
        assert not [row for each in kube.list("CarbonReport") for row in each["spec"]["rows"] if row["series"] == "etl"]
