"""All that a job remembers from one step to the next. Status stores it whole."""

from typing import NamedTuple

from lacs.model.plan import Planned
from lacs.model.reasons import Reason
from lacs.model.signal import Bounds
from lacs.model.times import Instant

SUSPENSION_TIMES_KEPT = 32


class PowerSums(NamedTuple):
    """What the energy rests on, and what would be saved on nodes that stay on."""

    joules_before_pue: float = 0.0
    estimated_joules: float = 0.0
    """The part of the energy, with PUE, whose power was neither measured nor declared."""
    above_idle_grams: float = 0.0
    baseline_above_idle_grams: float = 0.0


NO_POWER = PowerSums()


class Accounts(NamedTuple):
    """Sums that only rise, until a failure takes its saving out of the baseline. A negative price lowers the costs."""

    work_spent_seconds: float = 0.0
    work_lost_seconds: float = 0.0
    energy_joules: float = 0.0
    emissions_grams: float = 0.0
    estimated_grams: float = 0.0
    """The part of `emissions_grams` for which the signal had no reading."""
    baseline_grams: float = 0.0
    baseline_work_seconds: float = 0.0
    """The work that the baseline has been charged for."""
    baseline_elapsed_seconds: float = 0.0
    """How long after the job's creation the baseline would have done that work."""
    suspension_times: tuple[Instant, ...] = ()
    """When somebody else suspended the workload, resumed it, suspended it again, and so on. The baseline stops too."""
    currency: str | None = None
    """That of the first price seen. None while there has been none, and the costs then mean nothing."""
    cost: float = 0.0
    baseline_cost: float = 0.0
    priced_joules: float = 0.0
    """The part of the energy that `cost` covers: none of it is from a time with no price, or another currency."""
    power: PowerSums | None = NO_POWER
    """None for a run that used energy under a release that did not keep these sums."""

    @property
    def work_done_seconds(self) -> float:
        return self.work_spent_seconds - self.work_lost_seconds

    @property
    def saved_grams(self) -> float:
        return self.baseline_grams - self.emissions_grams

    @property
    def saved_grams_nodes_on(self) -> float | None:
        """The saving if the nodes stay on whatever we do, so that only power above idle moves."""
        return self.power and self.power.baseline_above_idle_grams - self.power.above_idle_grams

    def without_saving(self) -> "Accounts":
        """For a run that did not succeed. A loss stays."""
        power = self.power
        if power and power.baseline_above_idle_grams > power.above_idle_grams:
            power = power._replace(baseline_above_idle_grams=power.above_idle_grams)
        return self._replace(
            power=power,
            baseline_grams=min(self.baseline_grams, self.emissions_grams),
            baseline_cost=min(self.baseline_cost, self.cost),
        )


class Progress(NamedTuple):
    """What the workload has reported of itself."""

    fraction: float | None = None
    from_annotation: bool = False
    start_fraction: float = 0.0
    """What was already done when we first saw it."""
    start_work_seconds: float = 0.0
    """Work done on earlier workloads of the same name, which does not help this one."""
    length_seconds: float | None = None
    """The work that it will have needed in all, at the rate seen so far."""
    stale_annotation: str | None = None
    """Left by an earlier run, and ignored until it changes."""


class Pace(NamedTuple):
    """How readily the cluster has turned a size into working replicas."""

    startup_seconds: float | None = None
    """The longest start-up seen, or None until a pod has been ready."""
    capacity: int | None = None
    """The most replicas that were ready while others were stuck."""
    asked_seconds: float = 0.0
    """Replica-seconds asked for."""
    ready_seconds: float = 0.0
    """Replica-seconds that came of them."""
    longest_item_seconds: float = 0.0
    """The longest that one pod has been seen to work."""
    unscheduled_seconds: float = 0.0
    """The time in which some pod was Pending with no node."""


class IntensityBounds(NamedTuple):
    """The intensities that a job expects."""

    signal_name: str
    bounds: Bounds
    mean_g_per_kwh: float
    provisional: bool = False


class IntervalDecision(NamedTuple):
    """The decision for the present interval. Within it, only the deadline or a change of `basis` moves it."""

    basis: str
    until: Instant
    replicas: int
    reason: Reason
    message: str
    g_per_kwh: float | None = None
    plan: tuple[Planned, ...] = ()
    forecast_trust: float | None = None

    def corrected(self, replicas: int, reason: Reason, message: str) -> "IntervalDecision":
        return self._replace(replicas=replicas, reason=reason, message=message)


class JobState(NamedTuple):
    at: Instant | None = None
    """The time of the last step, up to which the accounts are made. None before the first."""
    replicas: int = 0
    resized_at: Instant | None = None
    """None until we have chosen a size."""
    full_replicas: int = 0
    """The size of the baseline."""
    accounts: Accounts = Accounts()
    progress: Progress = Progress()
    pace: Pace = Pace()
    expected: IntensityBounds | None = None
    interval_decision: IntervalDecision | None = None
    last_g_per_kwh: float | None = None
    """The newest reading seen, which stands in for a signal that has been deleted."""
    expected_blend: IntensityBounds | None = None
    """As `expected`, for the blend of price and carbon, in the currency for each MWh."""
    ignores_hours: bool = False
    """It could not keep both its forbidden hours and its deadline when it was new."""

    @property
    def done_seconds(self) -> float:
        """Work done on the present workload."""
        return max(self.accounts.work_done_seconds - self.progress.start_work_seconds, 0.0)
