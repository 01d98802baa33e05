"""`lacs assess` on files of Argo, Spark, Tekton and KubeRay."""

import yaml

from lacs.model.times import DAY, HOUR
from lacs.simulator.assess.workloads import Assumptions, from_manifests
from lacs.simulator.manifests import Loaded, Skipped
from tests.support.grids import hourly, solar, write_csv
from tests.workloads import kinds

NIGHTLY = ["0 2 * * *"]


def found(*manifests):
    skipped = Skipped()
    series = from_manifests([Loaded("file", each) for each in manifests], Assumptions((0, 7 * DAY), "12h"), skipped)
    return {each.name: each for each in series.series}, " ".join(skipped.jobs)


def test_every_kind_saves(lacs, tmp_path):
    manifests = [
        kinds.cron_workflow("argo", schedules=NIGHTLY),
        kinds.scheduled_spark_application("spark", schedule=NIGHTLY[0]),
        kinds.pipeline_run("tekton"),
        kinds.ray_job("ray", shutdownAfterJobFinishes=True),
    ]
    (tmp_path / "all.yaml").write_text(yaml.safe_dump_all(manifests))
    write_csv(tmp_path / "grid.csv", hourly(solar(days=24)).series)
    out = lacs("assess", "-f", tmp_path / "all.yaml", "--trace", tmp_path / "grid.csv").out
    for name in ("argo", "spark", "tekton", "ray"):
        (row,) = (line.split() for line in out.splitlines() if line.startswith(f"{name} "))
        assert float(next(cell for cell in row if cell.endswith("%"))[:-1]) > 0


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
