"""Runs that may not be interrupted, or only between items."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from lacs.engine.replay import replay
from lacs.model.job import Interruptible, Policy
from lacs.model.scaling import Scaling
from lacs.model.times import HOUR
from tests.support.grids import START, hourly, reference_job, solar
from tests.support.jobs import CLEAN
from tests.support.manifests import batch_job
from tests.support.plans import Story, ran

NO_EVICTION = {"cluster-autoscaler.kubernetes.io/safe-to-evict": "false"}


def marked(job, annotations):
    job["spec"]["template"]["metadata"]["annotations"] |= annotations
    return job


AUTO = {
    "one completion": (batch_job("work", 1, 1), {}, "Never"),
    "one worker": (batch_job("work", 1), {"maxReplicas": 1}, "Never"),
    "a work queue": (batch_job("work", 1), {}, "Anytime"),
    "several items": (batch_job("work", 1, 9), {}, "Auto"),
    "not safe to evict": (marked(batch_job("work", 1, 9), NO_EVICTION), {}, "BetweenItems"),
    "not to be disrupted": (marked(batch_job("work"), {"karpenter.sh/do-not-disrupt": "true"}), {}, "BetweenItems"),
    "one pod that checkpoints": (batch_job("work", 1, 1), {"interruptible": "Anytime"}, "Anytime"),
}


@pytest.mark.parametrize(("workload", "spec", "chosen"), AUTO.values(), ids=AUTO)
def test_status_shows_what_auto_chose(workload, spec, chosen):
    assert Story(workload, **spec).at().status["interruptible"] == chosen


@pytest.mark.parametrize("policy", list(Policy))
@pytest.mark.parametrize("override", [None, {"replicas": 0, "until": "2100-01-01T00:00:00Z"}])
def test_one_pod_that_already_runs_is_left_running(policy, override):
    assert "Resize" not in Story(batch_job("work", 1, 1), policy=policy, override=override).at().actions


@pytest.mark.parametrize(("spec", "annotation"), [({"interruptible": "Anytime"}, None), ({}, "0.1")])
def test_one_pod_that_checkpoints_is_paused_and_loses_no_work(spec, annotation):
    story = Story(batch_job("work", 1, 1), **spec).at(grid=CLEAN)
    if annotation:
        story.annotate("lacs.dev/progress", annotation)
    assert story.at(1, pods=ran(0, 1, 1, (1,))).status["desiredReplicas"] == 0


def test_between_items_keeps_even_a_pod_that_has_just_begun():
    story = Story(batch_job("work", 4, 400), interruptible="BetweenItems").at(grid=CLEAN)
    assert story.at(1, pods=ran(0.99, 1, 2, (0.001, 0.001))).status["desiredReplicas"] == 2
    assert story.at(1.1).status["desiredReplicas"] == 0


def sizes(run):
    return [size for size, _ in groupby(slot.replicas for slot in run.slots)]


@pytest.mark.parametrize("policy", list(Policy))
@pytest.mark.parametrize("seed", range(3))
def test_the_simulator_never_interrupts_such_a_run(policy, seed):
    spec = reference_job(policy=policy, interruptible=Interruptible.NEVER)
    run = replay(spec, 20 * HOUR, hourly(solar(noise=80, seed=seed)).view_at)
    assert sizes(run) in ([8], [0, 8]) and run.finished <= spec.deadline


def test_the_simulator_lets_items_end_before_a_pause():
    values = solar() * 0 + 400
    values[::12] = 100
    spec = reference_job(scaling=Scaling(), interruptible=Interruptible.BETWEEN_ITEMS, longest_item_seconds=1.5 * HOUR)
    first_pause = next(slot for slot in replay(spec, 24 * HOUR, hourly(values).view_at).slots if not slot.replicas)
    assert first_pause.start == pytest.approx(START + 1.5 * HOUR)


def test_lookahead_weighs_the_whole_run_and_not_its_first_hour():
    day = np.full(24, 400.0)
    day[2], day[10:14] = 10, 150
    spec = reference_job(policy=Policy.LOOKAHEAD, interruptible=Interruptible.NEVER, max_replicas=1)
    spec = replace(spec, cmin_seconds=4 * HOUR, cmax_seconds=4 * HOUR)
    slots = replay(spec, 4 * HOUR, hourly(np.tile(day, 25)).view_at).slots
    assert next(slot.start for slot in slots if slot.replicas) == START + 10 * HOUR


@pytest.mark.parametrize("most", [1, 8])
def test_lookahead_does_not_flip_on_a_flat_signal_with_free_restarts(most):
    spec = reference_job(policy=Policy.LOOKAHEAD, restart_overhead_seconds=0.0, max_replicas=most, scaling=Scaling())
    spec = replace(spec, cmin_seconds=4 * HOUR, cmax_seconds=12 * HOUR, interval_seconds=600)
    assert len(sizes(replay(spec, 10 * HOUR, hourly(solar() * 0 + 300).view_at))) <= 3


def test_the_start_up_of_a_pod_that_is_only_delayed_is_no_loss():
    story = Story(batch_job("work", 1, 1), powerWatts=1000).at(grid=CLEAN)
    pods = ran(0, 1, 1, (0.1,))
    (span,) = pods.usage.spans
    spans = span._replace(end=span.start + 0.9 * HOUR, ready=0), span._replace(start=span.start + 0.9 * HOUR)
    status = story.at(1, grid=CLEAN, pods=pods._replace(usage=pods.usage._replace(spans=spans))).status
    assert (status["emissionsGrams"], status["savedGrams"]) == (100, 0)
