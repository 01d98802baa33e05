"""The CustomResourceDefinitions."""

from typing import NamedTuple

from lacs.api.base import ApiModel
from lacs.api.cron_job import CronJobSpec, CronJobStatus
from lacs.api.history import HistorySpec
from lacs.api.job_spec import ScaledJobSpec
from lacs.api.job_status import JobStatus
from lacs.api.pool import PoolSpec, PoolStatus
from lacs.api.report import REPORT, ReportSpec
from lacs.api.rules import Rule
from lacs.api.schema import structural_schema
from lacs.api.signal import SignalSpec, SignalStatus
from lacs.model.manifest import GROUP, HISTORY, POOL, SCALED_CRON_JOB, SCALED_JOB, SIGNAL, Kind, Manifest


class _Column(NamedTuple):
    name: str
    type: str
    path: str
    wide: bool = False


class _Resource(NamedTuple):
    kind: Kind
    short_name: str
    scope: str
    description: str
    spec: type[ApiModel]
    status: type[ApiModel] | None
    columns: tuple[_Column, ...]
    name_rule: Rule | None = None
    is_record: bool = False
    """Only lacs writes it. Defaults would swell it, and `kubectl delete lacs --all` must not take it."""


def _condition(kind: str, field: str) -> str:
    return f'.status.conditions[?(@.type=="{kind}")].{field}'


_AGE = _Column("Age", "date", ".metadata.creationTimestamp")

# A time that may lie ahead is a string column: kubectl shows a future `date` as <invalid>.
_RESOURCES = (
    _Resource(
        SCALED_JOB,
        "csj",
        "Namespaced",
        "Batch work that is resized to run when the grid is clean, and to finish by its deadline.",
        ScaledJobSpec,
        JobStatus,
        (
            _Column("Phase", "string", ".status.phase"),
            _Column("Replicas", "integer", ".status.desiredReplicas"),
            _Column("Ready", "integer", ".status.readyReplicas", wide=True),
            _Column("Intensity", "number", ".status.intensity"),
            _Column("Progress", "number", ".status.progress"),
            _Column("Deadline", "string", ".status.deadlineTime"),
            _Column("Saved-g", "number", ".status.savedGrams"),
            _Column("Nodes-on-g", "number", ".status.savedGramsNodesOn", wide=True),
            _Column("Reason", "string", ".status.reason"),
            _AGE,
            _Column("Policy", "string", ".spec.policy", wide=True),
            _Column("Signal", "string", ".spec.signalRef.name", wide=True),
            _Column("Message", "string", ".status.message", wide=True),
        ),
        Rule(
            "!has(self.spec.jobTemplate) || size(self.metadata.name) <= 63",
            "must be at most 63 characters, since the Job takes the same name",
            None,
            "metadata.name",
        ),
    ),
    _Resource(
        SCALED_CRON_JOB,
        "cscj",
        "Namespaced",
        "Creates a CarbonScaledJob on a schedule, and learns from its runs how long the next will be.",
        CronJobSpec,
        CronJobStatus,
        (
            _Column("Schedule", "string", ".spec.schedule"),
            _Column("Timezone", "string", ".spec.timeZone"),
            _Column("Suspend", "boolean", ".spec.suspend"),
            _Column("Ready", "string", _condition("Ready", "status")),
            _Column("Active", "integer", ".status.activeCount"),
            _Column("Next", "string", ".status.nextScheduleTime"),
            _Column("Prediction", "string", ".status.prediction"),
            _AGE,
            _Column("Last", "string", ".status.lastScheduleTime", wide=True),
            _Column("Message", "string", _condition("Ready", "message"), wide=True),
        ),
        Rule(
            "size(self.metadata.name) <= 52",
            "must be at most 52 characters, to leave room for the suffix of each run's name",
            None,
            "metadata.name",
        ),
    ),
    _Resource(
        HISTORY,
        "cjh",
        "Namespaced",
        "The lengths of a series' latest runs, from which the next one's is learned. Delete it to learn afresh.",
        HistorySpec,
        None,
        (_Column("Series", "string", ".spec.series"), _AGE),
    ),
    _Resource(
        POOL,
        "cpool",
        "Cluster",
        "A limit on pods, CPU, memory or GPUs that jobs in several namespaces share.",
        PoolSpec,
        PoolStatus,
        (
            _Column("Limits", "string", ".spec.limits"),
            _Column("Used", "string", ".status.used"),
            _Column("Jobs", "integer", ".status.jobs"),
            _Column("Waiting", "integer", ".status.waitingJobs"),
            _Column("Overcommitted", "string", _condition("Overcommitted", "status")),
            _AGE,
            _Column("Planned", "string", ".status.planned", wide=True),
            _Column("Ready", "string", _condition("Ready", "status"), wide=True),
        ),
    ),
    _Resource(
        REPORT,
        "crep",
        "Namespaced",
        "Part of one month's energy, emissions and cost, which outlives the jobs. Read it with lacs report --from.",
        ReportSpec,
        None,
        (_Column("Month", "string", ".spec.month"), _Column("Runs", "integer", ".spec.runs"), _AGE),
        is_record=True,
    ),
    _Resource(
        SIGNAL,
        "csig",
        "Cluster",
        "A source of the grid's carbon intensity, for jobs to follow.",
        SignalSpec,
        SignalStatus,
        (
            _Column("Source", "string", ".status.source"),
            _Column("Intensity", "number", ".status.intensity"),
            _Column("Ready", "string", _condition("Ready", "status")),
            _Column("Reason", "string", _condition("Ready", "reason")),
            _Column("Observed", "string", ".status.observedAt"),
            _AGE,
            _Column("Basis", "string", ".status.basis", wide=True),
            _Column("Lower", "number", ".status.bounds.lower", wide=True),
            _Column("Upper", "number", ".status.bounds.upper", wide=True),
            _Column("Message", "string", _condition("Ready", "message"), wide=True),
        ),
    ),
)


def definitions() -> list[Manifest]:
    return [_definition(resource) for resource in _RESOURCES]


def _definition(resource: _Resource) -> Manifest:
    singular = resource.kind.name.lower()
    plural = f"{singular[:-1]}ies" if singular.endswith("y") else f"{singular}s"
    columns = [
        {"name": column.name, "type": column.type, "jsonPath": column.path} | ({"priority": 1} if column.wide else {})
        for column in resource.columns
    ]
    return {
        "apiVersion": "apiextensions.k8s.io/v1",
        "kind": "CustomResourceDefinition",
        "metadata": {"name": f"{plural}.{GROUP}"},
        "spec": {
            "group": GROUP,
            "scope": resource.scope,
            "names": {
                "kind": resource.kind.name,
                "listKind": f"{resource.kind.name}List",
                "singular": singular,
                "plural": plural,
                "shortNames": [resource.short_name],
                "categories": [] if resource.is_record else ["lacs"],
            },
            "versions": [
                {
                    "name": resource.kind.api_version.rpartition("/")[2],
                    "served": True,
                    "storage": True,
                    "subresources": {"status": {}} if resource.status else {},
                    "additionalPrinterColumns": columns,
                    "schema": {"openAPIV3Schema": _schema(resource)},
                }
            ],
        },
    }


def _schema(resource: _Resource) -> Manifest:
    schema: Manifest = {
        "description": resource.description,
        "type": "object",
        "required": ["spec"],
        "properties": {
            "apiVersion": {"type": "string"},
            "kind": {"type": "string"},
            "metadata": {"type": "object", "properties": {"name": {"type": "string"}}},
            "spec": structural_schema(resource.spec, defaults=not resource.is_record),
        },
    }
    if resource.status:
        schema["properties"]["status"] = structural_schema(resource.status, defaults=False)
    if resource.name_rule:
        resource.name_rule.add_to(schema)
    return schema
