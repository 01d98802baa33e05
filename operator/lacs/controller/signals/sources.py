"""Turns a CarbonSignal's spec into a source."""

import hashlib
import json
from collections.abc import Callable
from functools import partial

from lacs.api import signal_sources as specs
from lacs.api.durations import parse_duration
from lacs.api.signal import SOURCES, SignalSpec
from lacs.model.times import Instant
from lacs.providers.azure_config_map import AzureConfigMap
from lacs.providers.carbon_aware_sdk import CarbonAwareSdk
from lacs.providers.electricity_maps import ElectricityMaps
from lacs.providers.energy_charts import EnergyCharts
from lacs.providers.http import Http
from lacs.providers.neso import Neso
from lacs.providers.objects import Objects
from lacs.providers.prometheus import Prometheus
from lacs.providers.source import Credential, Source
from lacs.providers.static import Static
from lacs.providers.trace_file import TraceFile
from lacs.providers.traces import TraceOptions
from lacs.providers.watttime import WattTime

_SAME_SERIES = {"intensity", "url", "caConfigMapRef", "tokenSecretRef", "credentialsSecretRef", "basis"}
"""Fields that can be edited without making the history that of another grid or quantity."""


def source_name(spec: SignalSpec) -> str:
    return next(name for name in spec.dump() if name in SOURCES)


def series_identity(spec: SignalSpec) -> str:
    name = source_name(spec)
    fields = {key: value for key, value in spec.dump()[name].items() if key not in _SAME_SERIES}
    return hashlib.sha256(json.dumps([name, fields], sort_keys=True).encode()).hexdigest()[:16]


def make_source(spec: SignalSpec, objects: Objects, make_http: Callable[..., Http], since: Instant) -> Source:
    """`since` is when this spec took effect. The source's `refresh_seconds` and `max_age_seconds` follow the spec."""
    refresh_seconds = parse_duration(spec.refresh_interval) if spec.refresh_interval else None
    source = _source(spec, objects, make_http, since, refresh_seconds)
    if refresh_seconds:
        source.refresh_seconds = refresh_seconds
        source.max_age_seconds = max(source.max_age_seconds, 2 * refresh_seconds)
    if spec.max_age:
        source.max_age_seconds = parse_duration(spec.max_age)
    for labelled in (spec.carbon_aware_sdk, spec.prometheus, spec.azure_config_map):
        if labelled and labelled.basis:
            source.basis = labelled.basis
    return source


def _source(
    spec: SignalSpec, objects: Objects, make_http: Callable[..., Http], since: Instant, refresh_seconds: float | None
) -> Source:
    def http(url: str, settings: specs.HttpSource) -> Http:
        ca = settings.ca_config_map_ref
        return make_http(url, authorities=partial(objects.file, ca.name, ca.key) if ca else None)

    def secret(ref: specs.KeyRef) -> Credential:
        return partial(objects.secret, ref.name, ref.key)

    if spec.static:
        return Static(spec.static.intensity, since)
    if trace := spec.trace:
        file = trace.config_map_ref
        options = TraceOptions(
            **trace.model_dump(by_alias=False, exclude={"config_map_ref"}), field_prefix="spec.trace."
        )
        return TraceFile(partial(objects.file, file.name, file.key), f"{file.name}/{file.key}", options)
    if maps := spec.electricity_maps:
        return ElectricityMaps(
            http(maps.url, maps), maps.zone, secret(maps.token_secret_ref), maps.emission_factor_type
        )
    if watt := spec.watt_time:
        login = partial(objects.secret, watt.credentials_secret_ref.name)
        return WattTime(http(watt.url, watt), watt.region, partial(login, "username"), partial(login, "password"))
    if neso := spec.neso:
        return Neso(http(neso.url, neso), neso.region_id, neso.postcode)
    if charts := spec.energy_charts:
        return EnergyCharts(http(charts.url, charts), charts.country)
    if sdk := spec.carbon_aware_sdk:
        return CarbonAwareSdk(http(sdk.url, sdk), sdk.location)
    if prometheus := spec.prometheus:
        token = secret(prometheus.token_secret_ref) if prometheus.token_secret_ref else None
        period = refresh_seconds or Prometheus.refresh_seconds
        return Prometheus(http(prometheus.url, prometheus), prometheus.query, prometheus.unit, token, period)
    azure = spec.azure_config_map
    assert azure, "the spec sets exactly one source"
    return AzureConfigMap(partial(objects.file, azure.name, azure.key, azure.namespace))
