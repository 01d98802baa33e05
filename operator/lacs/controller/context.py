"""What every reconciler works with."""

from dataclasses import dataclass

from lacs.controller.events import Events
from lacs.controller.ledger.database_url import DatabaseUrl
from lacs.controller.runtime.clock import Clock
from lacs.controller.watch.cache import Cache
from lacs.kube.client import Kube
from lacs.kube.supervisor import Supervisor
from lacs.metrics.export import Metrics


@dataclass(frozen=True, slots=True)
class Options:
    operator_namespace: str
    namespaces: tuple[str, ...] = ()
    """Empty means all."""
    dry_run: bool = False
    min_interval_seconds: float = 1.0
    power_prometheus_url: str | None = None
    webhook_address: tuple[str | None, int] | None = None
    webhook_configuration: str | None = None
    """The name of one that the chart has installed."""
    report_labels: tuple[str, ...] = ()
    database_url: DatabaseUrl | None = None

    def scope(self, namespace: str) -> str:
        """The namespace of the watch that covers `namespace`."""
        return namespace if self.namespaces else ""


@dataclass(frozen=True, slots=True)
class Context:
    kube: Kube
    clock: Clock
    cache: Cache
    events: Events
    metrics: Metrics
    options: Options
    watches: Supervisor


class NotYet(Exception):
    """Something that the reconcile needs is still loading, and will queue the object when it has."""
