"""`lacs assess` on files of Argo, Spark, Tekton and KubeRay."""

import pytest
import yaml

from lacs.model.times import DAY, HOUR
from lacs.simulator.assess.annotations import with_order
from lacs.simulator.assess.workloads import Assumptions, from_manifests
from lacs.simulator.manifests import Loaded, Skipped
from tests.support.grids import hourly, solar, write_csv
from tests.workloads import kinds

NIGHTLY = ["0 2 * * *"]


def found(*manifests):
    skipped = Skipped()
    series = from_manifests([Loaded("file", each) for each in manifests], Assumptions((0, 7 * DAY), "12h"), skipped)
    return {each.name: each for each in series.series}, " ".join(skipped.jobs)


@pytest.mark.parametrize(
    ("manifest", "advice"),
    [
        (kinds.cron_workflow(schedules=NIGHTLY), "kubectl label cronworkflow work"),
        (kinds.scheduled_spark_application(schedule=NIGHTLY[0]), "kubectl label scheduledsparkapplication work"),
        (kinds.pipeline_run(), "work: label lacs.dev/deadline"),
        (kinds.ray_job(shutdownAfterJobFinishes=True), "work: label lacs.dev/deadline"),
    ],
    ids=lambda value: value["kind"] if isinstance(value, dict) else "",
)
def test_every_kind_is_worth_a_label_on_a_solar_grid(lacs, tmp_path, manifest, advice):
    (tmp_path / "work.yaml").write_text(yaml.safe_dump(manifest))
    write_csv(tmp_path / "grid.csv", hourly(solar(days=24)).series)
    assert advice in lacs("assess", "-f", tmp_path / "work.yaml", "--trace", tmp_path / "grid.csv").out


def test_one_that_another_seems_to_follow_is_not_moved_since_their_order_cannot_be_kept():
    series, _ = found(*(kinds.cron_workflow(name, schedules=[f"0 {at} * * *"]) for at, name in ((1, "a"), (2, "b"))))
    first, second = with_order(list(series.values()), 0).series
    assert (first.obstacle.reason, second.obstacle, second.advised) == ("NoOrder", None, {})


def test_a_cron_workflow_is_due_at_each_of_its_schedules_once():
    series, _ = found(kinds.cron_workflow(schedules=["0 11 * * *", "0 11,20 * * *"], timezone="Asia/Tokyo"))
    assert [each.submitted / HOUR for each in series["work"].arrivals[:3]] == [2, 11, 26]


def test_sparks_executors_set_its_power():
    executor = {"instances": 3, "cores": 4, "memory": "8g", "gpu": {"name": "nvidia.com/gpu", "quantity": 1}}
    source = found(kinds.spark_application(executor=executor))[0]["work"].source
    assert source.pods == 4
    assert source.pod["containers"][0]["resources"]["requests"] == {"cpu": 4, "memory": "8Gi", "nvidia.com/gpu": 1}


def test_what_the_operator_would_not_hold_is_not_held_and_a_bad_one_is_skipped():
    series, skipped = found(
        kinds.cron_workflow("limited", schedules=NIGHTLY, workflowSpec={"activeDeadlineSeconds": 7200}),
        kinds.cron_workflow("number", schedules=NIGHTLY, workflowMetadata={"labels": {"lacs.dev/deadline": 12}}),
        kinds.ray_job("kept"),
        kinds.pipeline_run("pending", status="PipelineRunPending"),
        kinds.spark_application("huge", executor={"instances": 10_000}),
        kinds.cron_workflow("shapeless", schedules=5, workflowSpec=3),
    )
    assert {name: each.obstacle.reason for name, each in series.items()} == {
        "limited": "CannotSuspend",
        "number": "InvalidLabel",
        "kept": "CannotSuspend",
        "pending": "CreatedSuspended",
    }
    assert "over 10,000 pods" in skipped
    assert "shapeless" in skipped
