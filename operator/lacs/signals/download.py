"""Fetches a signal's history once, from outside the operator."""

import asyncio
import os
import re
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from lacs.api.signal import SignalSpec
from lacs.kube.backoff import backoff_seconds
from lacs.kube.client import Kube
from lacs.model.errors import LacsError
from lacs.model.manifest import Manifest, Ref, dig
from lacs.model.series import Series
from lacs.model.times import DAY, MINUTE, format_duration, format_time
from lacs.providers.history import History
from lacs.providers.http import Http
from lacs.providers.objects import SECRET, Objects
from lacs.providers.source import Failure, Reading, Source, SourceError
from lacs.signals.sources import make_source, source_name

ATTEMPTS = 3
FIRST_WAIT_SECONDS = 1.0
LONGEST_WAIT_SECONDS = 2 * MINUTE

_Parsed = TypeVar("_Parsed")
_NO_HISTORY = {
    "static": "Use a live source.",
    "trace": "Read its file with `lacs trace show`.",
    "azureConfigMap": "Fetch from the Carbon Aware SDK behind the exporter, with carbonAwareSdk.",
}


async def download(
    spec: SignalSpec,
    days: int,
    namespace: str | None,
    tell: Callable[[str], None],
    kubeconfig: str | None = None,
    context: str | None = None,
) -> Series:
    """Less than `days` only where the plan or the provider has no more, which is told. Raises LacsError."""
    if remedy := _NO_HISTORY.get(name := source_name(spec)):
        raise LacsError("NoHistory", f"spec.{name} has no history to fetch. {remedy}")
    now = time.time()
    start = now - days * DAY
    make_http = partial(_PatientHttp, tell, lambda: source.quiet_seconds)
    source: Source = make_source(spec, UsersObjects(namespace, kubeconfig, context), make_http, now)
    readings: list[Reading] = []
    try:
        async for page in source.past(start, now):
            readings += page
    except SourceError as error:
        if not (error.refused and readings):
            raise
        tell(f"Older readings were refused, as they are on a free plan: {error}")
    series = History().merged(readings).series.between(start, now)
    if not series:
        raise LacsError("NoHistory", f"The source has no readings for the last {days} days. Check its place or query.")
    covered = format_duration(series.totals(np.array([start, now]))[1][0])
    first = format_time(series.starts[0])
    tell(f"{len(series):,} readings from {first} cover {covered} of {days}d. Basis: {source.basis}.")
    return series


class _PatientHttp(Http):
    """Retries each request, so that one failure does not cost a year of pages."""

    def __init__(
        self, tell: Callable[[str], None], quiet_seconds: Callable[[], float], url: str, **settings: Any
    ) -> None:
        """`quiet_seconds` gives the pause after a 429 that names none."""
        super().__init__(url, **settings)
        self._tell, self._quiet_seconds = tell, quiet_seconds

    async def _fetch(
        self, path: str, query: Mapping[str, str] | None, headers: Mapping[str, str], parse: Callable[[bytes], _Parsed]
    ) -> _Parsed:
        for failures in range(1, ATTEMPTS):
            try:
                return await super()._fetch(path, query, headers, parse)
            except SourceError as error:
                passing = error.reason in (Failure.RATE_LIMITED, Failure.PROVIDER_ERROR)
                if not passing or error.retry_after_seconds > LONGEST_WAIT_SECONDS:
                    raise
                wait = backoff_seconds(failures, FIRST_WAIT_SECONDS, LONGEST_WAIT_SECONDS)
                asked = error.retry_after_seconds or (self._quiet_seconds() if error.status == 429 else 0.0)
                if asked > 5:
                    self._tell(f"{self.host} asks for a pause of {format_duration(asked)}.")
                await asyncio.sleep(max(wait, asked))
        return await super()._fetch(path, query, headers, parse)


class UsersObjects(Objects):
    """Secrets from the environment, then the objects `given`, and whatever is in neither from the user's cluster."""

    def __init__(
        self, namespace: str | None, kubeconfig: str | None, context: str | None, given: Sequence[Manifest] = ()
    ) -> None:
        super().__init__(self._from_cluster, namespace or "")
        self._cluster, self._given = (kubeconfig, context), given

    async def secret(self, name: str, key: str) -> str:
        variable = "LACS_SECRET_" + re.sub("[^A-Z0-9]", "_", key.upper())
        try:
            return os.environ.get(variable) or await super().secret(name, key)
        except LacsError as error:
            raise LacsError(
                error.reason,
                f"Cannot read {key!r} of {SECRET.name} {name}: set {variable}, or reach it in the cluster with "
                f"--operator-namespace. {error}",
            ) from None

    async def _from_cluster(self, ref: Ref) -> Manifest | None:
        for each in self._given:
            if (each.get("kind"), dig(each, "metadata", "name")) == (ref.kind.name, ref.name):
                return each
        kube = await Kube.connect(*self._cluster)
        try:
            return await kube.get(ref._replace(namespace=ref.namespace or kube.namespace))
        finally:
            await kube.close()
