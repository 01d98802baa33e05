"""The limit that the runs share by default: the nodes' room, or where that is unknown, today's peak."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lacs.api.durations import is_duration
from lacs.engine.nodes.free_room import Free
from lacs.engine.nodes.layout import Layout
from lacs.engine.nodes.room import Wanted, node_room
from lacs.engine.nodes.usual_peak import UsualRun, counted
from lacs.model.nodes import NodePod, NodeReplica
from lacs.model.times import DAY, HOUR
from lacs.simulator.assess.load import PodAmounts, Spans, peak_of, requests_of
from lacs.simulator.assess.series import JobSeries
from lacs.simulator.assess.weeks import is_frequent
from lacs.simulator.fleet.sharing import Limit
from lacs.workloads.placement import node_pod
from lacs.workloads.quota import pod_shape


class Nodes(NamedTuple):
    layout: Layout
    free: Free
    """What the pods of other workloads leave."""


class Room(NamedTuple):
    series: list[JobSeries]
    limit: Limit
    note: str


def default_room(series: Sequence[JobSeries], nodes: Nodes | None) -> Room:
    """Never below today's peak, since that much works without lacs. It leaves out what the runs could not exceed."""
    if nodes and nodes.layout.nodes:
        series, room = _on_nodes(series, nodes)
        within = "the nodes' free room, or today's peak if that is more"
    else:
        room = {name: 0.0 for each in series for name, _ in counted(tuple(requests_of(each).items()))}
        within = "today's peak"

    def amounts(each: JobSeries) -> Limit:
        return each.demand(room)

    today, most = _peak(series, amounts), _peak(series, amounts, anywhere=True)
    limit = {name: limit for name in room if 0 < (limit := max(room[name], today[name])) < most[name]}
    note = f"The runs stay within {within}. --capacity sets another limit, and --capacity none lifts it."
    return Room(list(series), limit, note)


def _on_nodes(series: Sequence[JobSeries], nodes: Nodes) -> tuple[list[JobSeries], dict[str, float]]:
    """By the operator's own rows, for each pool of nodes and each large size of pod."""
    pods, most = [node_pod(each.source.pod, pod_shape(each.source.pod)) for each in series], Counter[NodePod]()
    for pod, each in zip(pods, series, strict=True):
        most[pod] += each.source.pods
    room = node_room(nodes.layout, nodes.free, Wanted(most, usual=[UsualRun(0, 1, pod, 1) for pod in most]))
    demands = ({str(key): amount for key, amount in room.demand(NodeReplica(pod)).items()} for pod in pods)
    series = [replace(each, on_nodes=demand) for each, demand in zip(series, demands, strict=True)]
    return series, {str(key): row.room for key, row in room.rows.items()}


def _peak(series: Sequence[JobSeries], amounts: PodAmounts, *, anywhere: bool = False) -> dict[str, float]:
    """Today's, or with `anywhere` the most that any choice of starts could give."""

    def spans(each: JobSeries) -> Spans:
        wait = _longest_wait_seconds(each) if anywhere else 0.0
        return [(run.submitted, run.submitted + wait + run.seconds) for run in each.arrivals if run.weight]

    return peak_of(((each, spans(each)) for each in series), amounts)


def _longest_wait_seconds(series: JobSeries) -> float:
    if series.obstacle or is_frequent(series):
        return 0.0
    spec = series.spec_for(series.arrivals[0])
    due = spec.deadline if spec.has_deadline or spec.start_by is None else spec.start_by
    return due - spec.created if is_duration(series.deadline or "1h") else DAY + HOUR
