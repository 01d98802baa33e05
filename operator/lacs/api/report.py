"""The CarbonReport resource: part of one month's totals. All is in its spec, which every backup tool restores."""

from typing import Annotated, Literal

from pydantic import Field

from lacs.api.base import ApiModel, Time, Word
from lacs.api.hours import StoredHours
from lacs.model.manifest import API_VERSION, Kind

REPORT = Kind(API_VERSION, "CarbonReport")
MOST_LABELS = 8
MOST_NAMED = 32
_MOST_ITEMS = 10_000

Text = Annotated[str, Field(max_length=253)]
Labels = Annotated[dict[str, Text], Field(max_length=MOST_LABELS)]
Result = Literal["Succeeded", "Failed", "Deleted", "Released", "Unfinished"]
"""Only a report on the jobs that exist has Unfinished."""


class Figures(ApiModel):
    """Sums over runs. One that is absent is 0."""

    runs: int = 0
    """Runs that ended in this month."""
    deadlines_missed: int = 0
    """Those of them that did not succeed by their deadline."""
    dry_runs: int = 0
    """Those of them that were dry runs."""
    energy_kwh: float = Field(0.0, alias="energyKWh")
    """Energy used in this month."""
    estimated_power_kwh: float = Field(0.0, alias="estimatedPowerKWh")
    """The part of the energy for which power was neither measured nor declared."""
    emissions_grams: float = 0.0
    """Emissions of that energy."""
    estimated_emissions_grams: float = 0.0
    """The part of the emissions for which the signal had no measurement."""
    dry_run_emissions_grams: float = 0.0
    """The part of the emissions that came from dry runs, in hours in which they were not steered."""
    baseline_emissions_grams: float = 0.0
    """Emissions of the same work, started at once at full size."""
    estimated_saved_grams: float = 0.0
    """What steering would have saved the dry runs. It is no part of any other figure."""
    known_pue_kwh: float = Field(0.0, alias="knownPueKWh")
    """The part of the energy that `pues` and the savings with the nodes on cover. Before 0.3.0 none was."""
    saved_grams_nodes_on: float = 0.0
    """The saving if the nodes stay on, so that only power above idle moves."""
    estimated_saved_grams_nodes_on: float = 0.0
    """The same for `estimatedSavedGrams`."""
    cost: float = 0.0
    """Cost of the energy, in `currency`."""
    baseline_cost: float = 0.0
    """Cost of the same work, started at once at full size."""
    unpriced_energy_kwh: float = Field(0.0, alias="unpricedEnergyKWh")
    """The part of the energy that `cost` leaves out, in a row that has a `currency`."""


class SignalUsed(ApiModel):
    """A CarbonSignal, as it was when a run ended. What is absent is unknown."""

    name: Text
    """Its name."""
    source: Word = ""
    """The source that its spec sets, such as neso."""
    zone: Text = ""
    """The grid that it names."""
    basis: Word = ""
    """What it measures."""


class ReportRow(Figures):
    """The totals of the runs that agree in namespace, series, labels, basis and currency."""

    namespace: Text
    """The runs' namespace."""
    series: Text
    """The CronJob or schedule that made them, or else the job's name."""
    labels: Labels = Field(default_factory=dict)
    """The labels that the operator is set to report, from the job or else its namespace."""
    basis: Word = ""
    """What their signal measures, such as average or marginal intensity."""
    currency: Word = ""
    """Absent if their signal had no price."""
    signals: Annotated[list[SignalUsed], Field(max_length=MOST_NAMED)] = Field(default_factory=list)
    """Their signals. Releases before 0.3.0 kept none."""
    pues: Annotated[list[float], Field(max_length=MOST_NAMED)] = Field(default_factory=list)
    """Each PUE that they used, in order."""

    @property
    def key(self) -> tuple[object, ...]:
        return self.namespace, self.series, *sorted(self.labels.items()), self.basis, self.currency


class RecordedRun(ApiModel):
    """A run that has ended, or its part in one month."""

    id: Word
    """The first uid of its CarbonScaledJob."""
    namespace: Text
    """Its namespace."""
    name: Text
    """The name of its CarbonScaledJob."""
    series: Text
    """The CronJob or schedule that made it, or else its name."""
    labels: Labels = Field(default_factory=dict)
    """The labels that the operator is set to report."""
    signal: Text
    """The name of its CarbonSignal."""
    source: Word = ""
    """The source that the signal sets."""
    zone: Text = ""
    """The grid that the signal names."""
    basis: Word = ""
    """What the signal measures."""
    power_source: Word = ""
    """Where its last figure for power came from."""
    estimated_power_share: float | None = None
    """The share of its energy whose power was neither measured nor declared. If absent, `powerSource` tells."""
    pue: float | None = None
    """Absent if it used no energy, or began before 0.3.0. Its saving with the nodes on is then unknown too."""
    currency: Word = ""
    """Absent if the signal had no price."""
    created: Time
    """When it was created."""
    ended: Time
    """When it ended."""
    result: Result
    """How it ended."""
    deadline_met: bool | None = None
    """Absent where that is unknown."""
    dry_run: bool = False
    """Whether it was a dry run."""
    estimated_saved_grams: float = 0.0
    """What steering would have saved a dry run."""
    estimated_saved_grams_nodes_on: float = 0.0
    """The same, if the nodes stay on."""
    hours: StoredHours = Field(default_factory=list)
    """As in a CarbonScaledJob's status."""


class ReportSpec(ApiModel):
    """Part of one month's totals. Only lacs writes it; `lacs report --from` adds the parts up."""

    month: Annotated[str, Field(max_length=7, pattern="^[0-9]{4}-(0[1-9]|1[0-2])$")]
    """The UTC month, as in 2026-10."""
    runs: int = 0
    """The runs that this object counts."""
    rows: Annotated[list[ReportRow], Field(max_length=_MOST_ITEMS)] = Field(default_factory=list)
    """The totals."""
    recorded: Annotated[str, Field(max_length=1_000_000)] = ""
    """Eight bytes of a hash of each run's id, in base64, so that no run is added twice."""
    last_finished: Time | None = None
    """The latest end of a run that succeeded or failed. An operator was counting until then."""
    full: bool = False
    """Whether further runs go to the next object."""
    pending: Annotated[list[RecordedRun], Field(max_length=_MOST_ITEMS)] = Field(default_factory=list)
    """Runs that are in the totals, and have yet to be copied to the database."""
    dropped_runs: int = 0
    """Runs that are in the totals and will never reach the database, because it was down for too long."""
