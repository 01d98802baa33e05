"""A pod that ends during a failover is counted from its status."""

import time

import pytest

from lacs.controller.pods.log import PodLog
from lacs.controller.runtime.clock import Clock
from lacs.model.clock import Timeline
from lacs.model.times import format_time
from lacs.workloads.pod_facts import pod_facts


@pytest.mark.parametrize(
    ("container", "ready_seconds"), [({}, 60), ({"readinessProbe": {}}, 50)], ids=["plain", "probed"]
)
def test_a_pod_that_came_and_went_unseen_is_counted_from_its_status(container, ready_seconds):
    """Created at 0 s, running from 20 s to 80 s. This job's pods have taken 30 s from creation to be ready."""
    clock, created = Clock(Timeline()), time.time() // 1 - 100
    ran = {"startedAt": format_time(created + 20), "finishedAt": format_time(created + 80)}
    pod = {
        "metadata": {"uid": "1", "name": "a", "creationTimestamp": format_time(created)},
        "spec": {"containers": [container]},
        "status": {"phase": "Succeeded", "containerStatuses": [{"state": {"terminated": ran}}]},
    }
    log = PodLog(clock, clock.steady() - 200, 30.0, 1)
    log.observe(pod_facts(pod), deleted=False)
    spans = log.usage(clock.steady(), 0.0, 0.0).spans
    assert sum((span.end - span.start) * span.running for span in spans) == pytest.approx(60)
    assert sum((span.end - span.start) * span.ready for span in spans) == pytest.approx(ready_seconds)
