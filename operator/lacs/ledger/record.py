"""Records one job in the ledger. `record_if_allowed` needs no operator."""

import json
import time
from dataclasses import dataclass

from lacs.api.report import MOST_LABELS, RecordedRun
from lacs.api.run_record import RunRecord, awaits_record, is_restored
from lacs.api.signal import SOURCES
from lacs.kube.client import Kube
from lacs.kube.errors import ApiError
from lacs.ledger.carbon_reports import Reports
from lacs.ledger.runs import run_of
from lacs.model.clock import Timeline
from lacs.model.errors import LacsError
from lacs.model.manifest import NAMESPACE, SIGNAL, Manifest, Ref, dig
from lacs.providers.objects import CONFIG_MAP
from lacs.workloads.selectors import LABEL_KEY

SETTINGS_NAME = "lacs-ledger"
INDEX_KEY = "index"
LOOKUP_SECONDS = 10.0
"""How long a namespace's labels and a signal's zone are remembered, so that a burst of runs asks once."""

_ZONE_FIELDS = ("zone", "region", "regionId", "postcode", "country", "location", "priceArea")
_ONLY_ZONES = {
    "neso": "GB",
    "rte": "FR",
    "ieso": "CA-ON",
    "caiso": "US-CAL-CISO",
    "ercot": "US-TEX-ERCO",
    "nyiso": "US-NY-NYIS",
}


def label_key(text: str) -> str:
    if not LABEL_KEY.fullmatch(text):
        raise ValueError(f"{text[:80]!a} is not the key of a label. Give one such as team or example.com/team.")
    return text


@dataclass(frozen=True, slots=True)
class Settings:
    """The operator keeps these in a ConfigMap, so that a run is recorded alike by whoever records it."""

    labels: tuple[str, ...] = ()
    database: bool = False

    def data(self) -> dict[str, str]:
        return {"labels": json.dumps(self.labels), "database": json.dumps(self.database)}

    @classmethod
    async def load(cls, kube: Kube, namespace: str) -> "Settings | None":
        if (manifest := await kube.get(Ref(CONFIG_MAP, namespace, SETTINGS_NAME))) is None:
            return None
        try:
            labels, database = (json.loads(dig(manifest, "data", key)) for key in ("labels", "database"))
            return cls(tuple(map(label_key, labels))[:MOST_LABELS], bool(database))
        except (TypeError, ValueError):
            raise LacsError(
                "ReportDamaged", f"ConfigMap {namespace}/{SETTINGS_NAME} cannot be read. Restart the operator."
            ) from None


class Recorder:
    def __init__(self, kube: Kube, namespace: str, settings: Settings, timeline: Timeline) -> None:
        self.reports = Reports(kube, namespace, queue_for_database=settings.database)
        self._kube, self._labels, self._timeline = kube, settings.labels, timeline
        self._looked_up: dict[Ref, Manifest | None] = {}
        self._looked_up_at = 0.0

    async def record(self, job: Manifest) -> None:
        await self.reports.add([await self.describe(job)], restored=is_restored(job))

    async def describe(self, job: Manifest) -> RecordedRun:
        """The run, with its chosen labels and its signal's source, zone and basis."""
        run, labels = run_of(job, self._timeline), dig(job, "metadata", "labels") or {}
        if any(key not in labels for key in self._labels):
            namespace = await self._look_up(Ref(NAMESPACE, "", run.namespace))
            labels = (dig(namespace, "metadata", "labels") or {}) | labels
        signal = await self._look_up(Ref(SIGNAL, "", run.signal))
        chosen = {key: labels[key] for key in self._labels if key in labels}
        basis = dig(signal, "status", "basis") or ""
        source = next((name for name in SOURCES if dig(signal, "spec", name) is not None), "")
        named = (dig(signal, "spec", source, field) for field in _ZONE_FIELDS)
        zone = str(next(filter(None, named), _ONLY_ZONES.get(source, "")))[:253]
        return run.model_copy(update={"labels": chosen, "source": source, "zone": zone, "basis": basis})

    async def cluster(self) -> str:
        """The uid of kube-system, which is the usual id of a cluster. Empty if it may not be read."""
        return dig(await self._look_up(Ref(NAMESPACE, "", "kube-system")), "metadata", "uid") or ""

    async def _look_up(self, ref: Ref) -> Manifest | None:
        """What may not be read is left out of the record, which is better than no record."""
        if time.monotonic() > self._looked_up_at + LOOKUP_SECONDS:
            self._looked_up, self._looked_up_at = {}, time.monotonic()
        known = self._looked_up
        if ref not in known:
            try:
                known[ref] = await self._kube.get(ref)
            except ApiError as error:
                if error.transient:
                    raise
                known[ref] = None
        return known[ref]


async def record_if_allowed(kube: Kube, job: Manifest) -> LacsError | None:
    """Records a CarbonScaledJob that has finished, is being deleted or was released, as its status last showed it.

    It leaves the job as it is, and is safe to repeat, also beside a running operator. It returns why the ledger
    refused the run, and raises an error that may pass.
    """
    known = RunRecord.of(job).ledger
    namespace = known or kube.namespace
    try:
        if not awaits_record(job):
            return None
        settings = await Settings.load(kube, namespace)
        if settings is None and not known:
            raise LacsError("NoLedger", f"No operator keeps a ledger in namespace {namespace}.")
        await Recorder(kube, namespace, settings or Settings(), Timeline()).record(job)
    except LacsError as error:
        if isinstance(error, ApiError) and error.transient:
            raise
        return LacsError(error.reason, f"the ledger lacks its run. {error.message}")
    return None
