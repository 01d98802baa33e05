"""Reads what the scheduler looks at in a Node and in a pod's spec."""

import sys
from functools import lru_cache

from lacs.model.manifest import Manifest, dig
from lacs.model.nodes import NAME_LABEL, Node, NodePod, Placement, Requests, Rule, Taint, Toleration
from lacs.workloads.fields import condition, entries, section, text
from lacs.workloads.quota import PodShape
from lacs.workloads.requests import amounts, format_quantity

_AUTOSCALER_MARKS = (
    *("karpenter.sh/", "cluster-autoscaler.kubernetes.io/"),
    *("DeletionCandidateOfClusterAutoscaler", "ToBeDeletedByClusterAutoscaler"),
)
"""How the key of a label, an annotation or a taint begins."""


def read_node(node: Manifest) -> Node:
    name, labels = node["metadata"]["name"], section(node, "metadata", "labels")
    taints = [Taint(*(text(each, key) for key in Taint._fields)) for each in entries(node, "spec", "taints")]
    keys = (*labels, *section(node, "metadata", "annotations"), *(taint.key for taint in taints))
    return Node(
        name,
        {sys.intern(key): amount for key, amount in amounts(node, "status", "allocatable").items()},
        {sys.intern(key): sys.intern(value) for key, value in labels.items()} | {NAME_LABEL: name},
        tuple(taint for taint in taints if taint.effect != "PreferNoSchedule"),
        usable=text(condition(node, "Ready"), "status") == "True" and not dig(node, "spec", "unschedulable"),
        autoscaled=any(key.startswith(_AUTOSCALER_MARKS) for key in keys),
    )


def node_requests(shape: PodShape) -> Requests:
    named = ((name.removeprefix("requests."), amount) for name, amount in shape.amounts)
    return _shared(tuple(each for each in named if not each[0].startswith("limits.")))


def node_pod(spec: Manifest, shape: PodShape) -> NodePod:
    tolerations = tuple(
        Toleration(
            text(each, "key"), None if text(each, "operator") == "Exists" else text(each, "value"), text(each, "effect")
        )
        for each in entries(spec, "tolerations")
    )
    return _node_pod(node_requests(shape), Placement(node_terms(spec), tolerations))


def lacks_room(pod: Manifest) -> bool:
    """The scheduler has refused it, and at least one node had too little room."""
    scheduled = condition(pod, "PodScheduled")
    words = text(scheduled, "message")
    return text(scheduled, "reason") == "Unschedulable" and ("Insufficient " in words or "Too many pods" in words)


def node_terms(spec: Manifest) -> tuple[tuple[Rule, ...], ...]:
    wanted = section(spec, "nodeSelector") | ({NAME_LABEL: name} if (name := text(spec, "nodeName")) else {})
    always = tuple(Rule(key, "In", (str(value),)) for key, value in sorted(wanted.items()))
    required = section(spec, "affinity", "nodeAffinity", "requiredDuringSchedulingIgnoredDuringExecution")
    if not required:
        return (always,)
    terms = (
        (
            *(_rule(text(each, "key"), each) for each in entries(term, "matchExpressions")),
            *(_rule(NAME_LABEL, each) for each in entries(term, "matchFields")),
        )
        for term in entries(required, "nodeSelectorTerms")
    )
    # An empty term matches no node.
    return tuple((*always, *term) for term in terms if term)


def _rule(key: str, requirement: Manifest) -> Rule:
    return Rule(key, text(requirement, "operator"), tuple(map(str, entries(requirement, "values"))))


@lru_cache(maxsize=1024)
def _node_pod(requests: Requests, placement: Placement) -> NodePod:
    size = ", ".join(f"{format_quantity(name, amount)} {name}" for name, amount in requests if name != "pods")
    return NodePod(requests, placement, size)


@lru_cache(maxsize=1024)
def _shared(requests: Requests) -> Requests:
    return requests
