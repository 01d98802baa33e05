"""What a held run waits for, with no cluster. It was due at START, and its CronJob is daily."""

import pytest

from lacs.api.cron_job_run import CronJobRun
from lacs.lifecycle.cron_job_rules import Annotate, Cancel, Wait, job_from, latest_due, next_step
from lacs.model.times import DAY, HOUR, format_time
from lacs.workloads.held import merged
from tests.support.grids import START
from tests.support.labelled import cron_job, run_of, with_labels


def stored(manifest, uid, created=START):
    return merged(manifest, {"metadata": {"namespace": "team", "uid": uid, "creationTimestamp": format_time(created)}})


def held(policy="Forbid", **spec):
    schedule = stored(with_labels(cron_job("etl", "0 0 * * *", concurrencyPolicy=policy, **spec), deadline="12h"), "c")
    since = format_time(START)
    return stored(job_from(schedule, "etl-1", CronJobRun.new({}, schedule, START), since, since), "run"), schedule


MANUAL = {
    "one that began while it was held": ("Forbid", 1, False, 2, True),
    "not past the next run's time": ("Forbid", 1, False, 24, False),
    "not one that it would have run beside without lacs": ("Forbid", -1, False, 2, False),
    "not one that is suspended": ("Forbid", 1, True, 2, False),
    "not where runs may overlap": ("Allow", 1, False, 2, False),
}


@pytest.mark.parametrize(("policy", "began", "suspended", "hour", "waits"), MANUAL.values(), ids=MANUAL)
def test_a_held_run_waits_for_a_manual_job(policy, began, suspended, hour, waits):
    run, schedule = held(policy)
    marks = {
        "metadata": {"annotations": {"cronjob.kubernetes.io/instantiate": "manual"}},
        "spec": {"suspend": suspended},
    }
    manual = stored(merged(run_of(schedule), marks), "manual", START + began * HOUR)
    assert isinstance(next_step(run, schedule, [manual], START + hour * HOUR), Wait) == waits


def test_an_edit_to_a_time_that_is_too_long_past_owes_no_run():
    run, schedule = held(startingDeadlineSeconds=600)
    schedule["spec"]["schedule"] = "0 2 * * *"
    step = next_step(run, schedule, [], START + 5 * HOUR)
    origin = CronJobRun.of(merged(run, {"metadata": {"annotations": step.annotations}}))
    assert latest_due(schedule, origin, START + 6 * HOUR) is None


@pytest.mark.parametrize(("spec", "step"), [({}, Cancel), ({"startingDeadlineSeconds": 600}, Annotate)])
def test_a_resumed_run_gives_way_only_to_a_newer_one_that_kubernetes_will_start(spec, step):
    run, schedule = held(**spec)
    run["metadata"]["annotations"] |= CronJobRun.of(run).annotations(suspended=True)
    assert isinstance(next_step(run, schedule, [], START + DAY + HOUR), step)


OVERDUE = {
    "the next run is due": ("Replace", {}, 25, 0, True),
    "it is not due yet": ("Replace", {}, 23, 0, False),
    "Kubernetes has created it": ("Replace", {}, 25, 24, False),
    "Kubernetes will skip it": ("Replace", {"startingDeadlineSeconds": 600}, 25, 0, False),
    "nothing deletes this one": ("Forbid", {}, 25, 0, False),
}


@pytest.mark.parametrize(("policy", "spec", "hour", "last_hour", "waits"), OVERDUE.values(), ids=OVERDUE)
def test_a_run_that_an_outage_has_kept_back_is_not_started_just_for_replace_to_kill_it(
    policy, spec, hour, last_hour, waits
):
    run, schedule = held(policy, **spec)
    schedule["status"] = {"lastScheduleTime": format_time(START + last_hour * HOUR)}
    assert isinstance(next_step(run, schedule, [], START + hour * HOUR), Wait) == waits


LATE = {
    "an attempt still fits": ("1h", False, 22, False),
    "it does not": ("1h", False, 23.5, True),
    "it never would": ("25h", False, 23.5, False),
    "made again, and every retry fits": ("1h", True, 24 + 16, False),
    "made again, and they do not": ("1h", True, 24 + 22, True),
}


@pytest.mark.parametrize(("runtime", "remade", "hour", "waits"), LATE.values(), ids=LATE)
def test_a_late_run_with_too_little_time_left_waits_for_replace_to_delete_it(runtime, remade, hour, waits):
    run, schedule = held("Replace")
    marks = CronJobRun.of(run).annotations(survived_replace=remade) | {"lacs.dev/max-runtime": runtime}
    run["metadata"]["annotations"] |= marks
    schedule["status"] = {"lastScheduleTime": format_time(START + remade * DAY)}
    assert isinstance(next_step(run, schedule, [], START + hour * HOUR), Wait) == waits


AFTER, HOURS = "lacs.dev/after", "lacs.dev/not-during"


def follows(run, schedule, annotations):
    """The run's order and hours, once its CronJob has just these annotations."""
    schedule["metadata"]["annotations"] = annotations
    if step := next_step(run, schedule, [], START):
        run["metadata"]["annotations"] |= step.annotations
    assert next_step(run, schedule, [], START) is None
    return tuple(map(run["metadata"]["annotations"].get, (AFTER, HOURS)))


def test_a_held_run_takes_over_each_edit_of_its_cron_jobs_order_and_hours_and_keeps_its_own():
    run, schedule = held()
    assert follows(run, schedule, {AFTER: "a", HOURS: "Sat"}) == ("a", "Sat")
    run["metadata"]["annotations"][HOURS] = "Sun"
    assert follows(run, schedule, {AFTER: "b", HOURS: "Sat"}) == ("b", "Sun")
    assert follows(run, schedule, {}) == (None, None)


def test_a_held_run_keeps_its_order_and_hours_through_a_typo_and_when_its_cron_job_leaves_lacs():
    run, schedule = held()
    follows(run, schedule, {AFTER: "a", HOURS: "Sat"})
    assert follows(run, schedule, {AFTER: "a", HOURS: "9-5"}) == ("a", "Sat")
    schedule["metadata"]["labels"] = {}
    assert follows(run, schedule, {}) == ("a", "Sat")
