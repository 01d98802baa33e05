"""The CarbonPool: a limit that jobs in several namespaces share."""

import re
from typing import Annotated, Literal

from kubernetes.utils.quantity import parse_quantity
from pydantic import BeforeValidator, Field, WithJsonSchema

from lacs.api.base import ApiModel, Conditions
from lacs.api.rules import Rule

MOST_RESOURCES = 16
QUANTITY = "^[0-9]{1,18}([.][0-9]{1,9})?([KMGTP]i|[mkMGTP])?$"
RESOURCE = "^(pods|cpu|memory|ephemeral-storage|hugepages-[0-9A-Za-z]+|[-a-z0-9.]+/[-A-Za-z0-9_.]+)$"

Quantity = Annotated[
    str,
    Field(max_length=32, pattern=QUANTITY),
    BeforeValidator(lambda value: str(value) if type(value) is int else value),
    WithJsonSchema({"x-kubernetes-int-or-string": True, "pattern": QUANTITY, "minimum": 0, "maxLength": 32}),
]
_Text = Annotated[str, Field(max_length=317)]


class Requirement(ApiModel):
    """A test of one label."""

    key: _Text
    """The label."""
    operator: Literal["In", "NotIn", "Exists", "DoesNotExist"]
    """How to test it."""
    values: Annotated[list[_Text], Field(max_length=256)] | None = None
    """For In and NotIn."""

    rules = (
        Rule(
            "(self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values) > 0)",
            "must be given for In and NotIn, and left out for Exists and DoesNotExist",
            lambda test: (test.operator in ("In", "NotIn")) == bool(test.values),
            "values",
        ),
    )

    def matches(self, labels: dict[str, str]) -> bool:
        found = labels.get(self.key) in self.values if self.values else self.key in labels
        return found == (self.operator in ("In", "Exists"))


class LabelSelector(ApiModel):
    """A Kubernetes label selector. An empty one matches everything."""

    match_labels: Annotated[dict[str, _Text], Field(max_length=32)] | None = None
    """Labels that must all be there."""
    match_expressions: Annotated[list[Requirement], Field(max_length=32)] | None = None
    """Tests that must all pass."""

    @property
    def empty(self) -> bool:
        return not self.match_labels and not self.match_expressions

    def matches(self, labels: dict[str, str]) -> bool:
        tests = self.match_expressions or ()
        return (self.match_labels or {}).items() <= labels.items() and all(test.matches(labels) for test in tests)


class PoolSpec(ApiModel):
    """The limit, and the jobs that share it."""

    limits: Annotated[
        dict[str, Quantity],
        Field(min_length=1, max_length=MOST_RESOURCES),
        Rule(
            f"self.all(name, name.matches('{RESOURCE}'))",
            "may name only pods, cpu, memory, ephemeral-storage, hugepages and extended resources such as "
            "nvidia.com/gpu; leave out any 'requests.' prefix",
            lambda limits: all(re.match(RESOURCE, name) for name in limits),
        ),
        Rule(
            "self.all(name, !name.startsWith('requests.') && !name.startsWith('limits.'))",
            "counts requests, so write a resource's name with no 'requests.' or 'limits.' prefix",
            lambda limits: not any(name.startswith(("requests.", "limits.")) for name in limits),
        ),
    ]
    """The most that the jobs' pods may request together: any of pods, cpu, memory and extended resources."""
    namespace_selector: LabelSelector | None = None
    """The namespaces whose jobs are in the pool. The default is all."""
    job_selector: LabelSelector | None = None
    """The CarbonScaledJobs that are in the pool, by their labels. The default is all."""

    @property
    def amounts(self) -> dict[str, float]:
        return {name: float(parse_quantity(amount)) for name, amount in self.limits.items()}

    def selects(self, namespace_labels: dict[str, str], job_labels: dict[str, str]) -> bool:
        pairs = (self.namespace_selector, namespace_labels), (self.job_selector, job_labels)
        return all(selector is None or selector.matches(labels) for selector, labels in pairs)


Amounts = Annotated[dict[str, Annotated[str, Field(max_length=64)]], Field(max_length=64)]


class PoolStatus(ApiModel):
    """How full the pool is."""

    conditions: Conditions = Field(default_factory=list)
    """Ready and Overcommitted."""
    observed_generation: int | None = None
    """The generation of the spec that this reflects."""
    used: Amounts | None = None
    """For each resource, what the jobs' pods hold or have been asked to."""
    planned: Amounts | None = None
    """For each resource, the most that is planned at any time in the coming 24 hours."""
    jobs: int | None = None
    """The unfinished jobs in the pool."""
    waiting_jobs: int | None = None
    """Those with the reason WaitingForCapacity."""
