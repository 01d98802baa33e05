"""Keeps a signal's record in a ConfigMap, which goes when the CarbonSignal does."""

import base64
import gzip
import hashlib
import json
import logging
import zlib

from lacs.controller.signals.record import Record
from lacs.kube.client import Kube
from lacs.kube.errors import ApiError
from lacs.model.manifest import GROUP, SIGNAL, Ref, dig
from lacs.model.times import Instant
from lacs.providers.history import History
from lacs.providers.objects import CONFIG_MAP
from lacs.providers.replies import INTENSITIES, PRICES
from lacs.providers.source import Reading

_KEY = "history.json.gz"
_SERIES = f"{GROUP}/series"
_TABLES = ("history", "forecast", "predicted")
_MAX_BYTES = 4 * 1024 * 1024

log = logging.getLogger(__name__)


def config_map_name(signal: str, prefix: str = "lacs-history") -> str:
    name = f"{prefix}-{signal}"
    return name if len(name) <= 253 else f"{prefix}-{hashlib.sha256(signal.encode()).hexdigest()}"


class Store:
    def __init__(self, kube: Kube, namespace: str, signal: str, uid: str, identity: str, prices: bool = False) -> None:
        self.series = f"{uid}/{identity}"
        """What the record is of. A record of anything else is not loaded."""
        self._kube = kube
        self._ref = Ref(CONFIG_MAP, namespace, config_map_name(signal, "lacs-prices" if prices else "lacs-history"))
        self._limits = PRICES if prices else INTENSITIES
        self._owner = {"apiVersion": SIGNAL.api_version, "kind": SIGNAL.name, "name": signal, "uid": uid}

    async def load(self) -> Record:
        manifest = await self._kube.get(self._ref)
        if dig(manifest, "metadata", "annotations", _SERIES) != self.series:
            return Record()
        try:
            return _decode(dig(manifest, "binaryData", _KEY), self._limits)
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError, zlib.error):
            log.warning("%s is damaged, so the signal's history starts afresh.", self._ref)
            return Record()

    async def save(self, record: Record) -> None:
        manifest = {
            "apiVersion": CONFIG_MAP.api_version,
            "kind": CONFIG_MAP.name,
            "metadata": {
                "name": self._ref.name,
                "namespace": self._ref.namespace,
                "labels": {"app.kubernetes.io/managed-by": "lacs"},
                "annotations": {_SERIES: self.series},
                "ownerReferences": [self._owner],
            },
            "binaryData": {_KEY: _encode(record)},
        }
        try:
            await self._kube.replace(manifest)
        except ApiError as error:
            if error.status != 404:
                raise
            await self._kube.create(manifest)


def _encode(record: Record) -> str:
    stored = {table: getattr(record, table).rows.tolist() for table in _TABLES}
    text = json.dumps(stored | {"answeredAt": record.answered_at, "model": record.model}, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=3, mtime=0)).decode()


def _decode(encoded: str, limits: tuple[float, float]) -> Record:
    stored = json.loads(zlib.decompressobj(wbits=31).decompress(base64.b64decode(encoded), _MAX_BYTES))
    history, forecast, predicted = (
        History().merged(_reading(limits, *row) for row in stored[table]) for table in _TABLES
    )
    return Record(history, forecast, predicted, float(stored["answeredAt"]), str(stored["model"])[:10])


def _reading(limits: tuple[float, float], start: Instant, end: Instant, value: float, estimated: float) -> Reading:
    if not (0 <= start < end < 2**34 and limits[0] <= value <= limits[1]):
        raise ValueError("not a reading")
    return Reading(start, end, value, bool(estimated))
