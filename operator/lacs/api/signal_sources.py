"""The places that a CarbonSignal can take its readings from."""

import re
from typing import Annotated, Literal

from pydantic import Field

from lacs.api.base import ApiModel, Name
from lacs.api.rules import Rule, at_most_one_of

_URL = "https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?"

Intensity = Annotated[float, Field(ge=0, le=5000)]
Key = Annotated[str, Field(max_length=253, pattern="^[-._a-zA-Z0-9]+$")]
Setting = Annotated[str, Field(min_length=1, max_length=128)]
Basis = Literal["average", "average, direct", "average, life-cycle", "marginal"]
Url = Annotated[
    str,
    Field(max_length=1024),
    Rule(
        f"self.matches(r'^{_URL}$')",
        "must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret",
        lambda text: bool(re.fullmatch(_URL, text)),
    ),
]


class KeyRef(ApiModel):
    """One key of an object in the operator's namespace."""

    name: Name
    """The object's name."""
    key: Key
    """The key within its data."""


class SecretRef(ApiModel):
    """A Secret in the operator's namespace."""

    name: Name
    """The Secret's name."""


class StaticSource(ApiModel):
    """One value, until it is edited."""

    intensity: Intensity
    """In g/kWh."""


class FileSource(ApiModel):
    """What every source that reads a CSV file takes."""

    config_map_ref: KeyRef
    """The ConfigMap, in the operator's namespace, and the key that holds the file."""
    time_column: Setting | None = None
    """The column of times: its name, a part of its name, or its number. Needed only where several could be."""
    time_zone: Setting | None = None
    """The IANA time zone of times that have no offset, such as Europe/Berlin."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """How to read a date such as 03/04/2025."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where a value such as 1,234 could be read either way."""
    zone: Setting | None = None
    """Which zone's rows to read, in a file that holds several."""


class TraceSource(FileSource):
    """A CSV file, replayed at its own timestamps."""

    column: Setting | None = None
    """The column of intensities: its name, a part of its name, or its number. Needed only where several could be."""
    forecast_column: Setting | None = None
    """The column of forecasts, given in the same way, or `none` to ignore it."""
    unit: Literal["g/kWh", "kg/MWh", "kg/kWh", "lb/MWh", "t/MWh"] | None = None
    """The unit of the values, where the header does not say."""
    repeat: Literal["yearly", "weekly", "daily"] | None = None
    """A time that the file lacks takes the value of its nearest year, week or day. Such emissions are estimates."""


class HttpSource(ApiModel):
    """What every source that is reached over HTTP takes."""

    ca_config_map_ref: KeyRef | None = None
    """PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace."""


class ElectricityMapsSource(HttpSource):
    """Electricity Maps: average intensity, worldwide."""

    zone: Setting
    """The zone's id, such as DE or US-CAL-CISO."""
    token_secret_ref: KeyRef
    """The Secret, in the operator's namespace, and the key that holds the API token."""
    emission_factor_type: Literal["lifecycle", "direct"] = "lifecycle"
    """Whether to count the whole life of power plants, or combustion alone. Only lifecycle has a forecast."""
    url: Url = "https://api.electricitymaps.com"
    """Where the API is."""


class WattTimeSource(HttpSource):
    """WattTime: marginal intensity."""

    region: Setting
    """The grid region, such as CAISO_NORTH."""
    credentials_secret_ref: SecretRef
    """A Secret, in the operator's namespace, with the keys `username` and `password`."""
    url: Url = "https://api.watttime.org"
    """Where the API is."""


class NesoSource(HttpSource):
    """The National Energy System Operator: Great Britain as a whole, or one region."""

    rules = (at_most_one_of("regionId", "postcode"),)

    region_id: Annotated[int, Field(ge=1, le=18)] | None = None
    """The region's number, such as 13 for London."""
    postcode: Setting | None = None
    """A postcode in the region, such as RG10. Only its first half is sent."""
    url: Url = "https://api.carbonintensity.org.uk"
    """Where the API is."""


class EnergyChartsSource(HttpSource):
    """Fraunhofer ISE's Energy-Charts: European countries."""

    country: Setting
    """The country's two-letter code, such as de."""
    url: Url = "https://api.energy-charts.info"
    """Where the API is."""


class CaisoSource(HttpSource):
    """California's grid operator, CAISO."""

    url: Url = "https://www.caiso.com"
    """Where the feed is."""


class ErcotSource(HttpSource):
    """Texas's grid operator, ERCOT."""

    url: Url = "https://www.ercot.com"
    """Where the feed is."""


class NyisoSource(HttpSource):
    """New York's grid operator, NYISO."""

    url: Url = "http://mis.nyiso.com"
    """Where the feed is."""


class IesoSource(HttpSource):
    """Ontario's grid operator, IESO."""

    url: Url = "https://reports-public.ieso.ca"
    """Where the feed is."""


class RteSource(HttpSource):
    """France's grid operator, RTE."""

    url: Url = "https://odre.opendatasoft.com"
    """Where the feed is."""


class EnerginetSource(HttpSource):
    """Denmark's grid operator, Energinet."""

    price_area: Literal["DK1", "DK2"]
    """DK1 is Jutland and Funen, and DK2 is Zealand, with Copenhagen."""
    url: Url = "https://api.energidataservice.dk"
    """Where the feed is."""


class CarbonAwareSdkSource(HttpSource):
    """The Web API of a Carbon Aware SDK that you run."""

    location: Setting
    """A location that the SDK knows, such as westeurope."""
    url: Url
    """Where the Web API is."""
    basis: Basis | None = None
    """What the SDK's backend measures, for status to state. Its replies do not say."""


class PrometheusSource(HttpSource):
    """A Prometheus query."""

    query: Annotated[str, Field(min_length=1, max_length=2048)]
    """PromQL that gives exactly one series, or a scalar."""
    url: Url
    """Where Prometheus is, without /api/v1."""
    unit: Literal["g/kWh", "kg/kWh", "lb/MWh"] = "g/kWh"
    """The unit of the query's result."""
    basis: Basis | None = None
    """What the series measures, for status to state."""
    token_secret_ref: KeyRef | None = None
    """The Secret, in the operator's namespace, and the key that holds a bearer token."""


class AzureConfigMapSource(ApiModel):
    """The forecast that Azure's kubernetes-carbon-intensity-exporter writes."""

    namespace: Name = "kube-system"
    """The ConfigMap's namespace. The operator needs the right to get it."""
    name: Name = "carbon-intensity"
    """The ConfigMap's name."""
    key: Key = "data"
    """The key that holds the rows."""
    basis: Basis | None = None
    """What the exporter's backend measures, for status to state. Its rows do not say."""
