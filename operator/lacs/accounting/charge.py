"""Adds what the replicas did to a job's work, energy, emissions, cost and baseline."""

from lacs.accounting.intensity import integrate
from lacs.accounting.price import integrate_price
from lacs.model.job import JobSpec
from lacs.model.observation import Observation, Span
from lacs.model.state import Accounts, PowerSums
from lacs.model.times import Instant

JOULES_PER_KWH = 3.6e6


def charge(
    accounts: Accounts,
    spec: JobSpec,
    seen: Observation,
    lost_seconds: float,
    full_replicas: int,
    only_delayed: bool = False,
) -> Accounts:
    """A job that is `only_delayed` would have run just the same at its creation, start-up and retries included."""
    if not seen.usage.spans and not lost_seconds:
        return accounts
    watts = seen.power_watts * spec.pue
    work = joules = grams = estimated_grams = 0.0
    for start, end, running, ready in seen.usage.spans:
        total, estimated = integrate(seen.signal, start, end)
        work += spec.scaling.speed(ready) * (end - start)
        joules += running * watts * (end - start)
        grams += running * watts * total / JOULES_PER_KWH
        estimated_grams += running * watts * estimated / JOULES_PER_KWH
    spent = accounts.work_spent_seconds + work
    lost = min(accounts.work_lost_seconds + lost_seconds, spent)

    # Work that was lost and done again is new to the baseline only once.
    new_work = max(spent - lost - accounts.baseline_work_seconds, 0.0)
    start = spec.created + accounts.baseline_elapsed_seconds
    seconds = new_work / spec.scaling.speed(full_replicas)
    baseline = [Span(start, start + seconds, full_replicas, full_replicas)]
    if only_delayed:
        baseline, seconds = [], 0.0
        for span in seen.usage.spans:
            baseline.append(span._replace(start=start + seconds, end=start + seconds + span.end - span.start))
            seconds += span.end - span.start
    baseline, stopped_seconds = _around_suspensions(baseline, accounts.suspension_times)
    baseline_grams = grams
    if seen.steered:
        exposure = sum(each.running * integrate(seen.signal, each.start, each.end)[0] for each in baseline)
        baseline_grams = watts * exposure / JOULES_PER_KWH
    accounts = _with_costs(accounts, seen, watts, baseline)
    power = accounts.power and PowerSums(
        accounts.power.joules_before_pue + joules / spec.pue,
        accounts.power.estimated_joules + joules * seen.power_estimated,
        accounts.power.above_idle_grams + grams * (1 - seen.idle_share),
        accounts.power.baseline_above_idle_grams + baseline_grams * (1 - seen.idle_share),
    )
    return accounts._replace(
        power=power,
        work_spent_seconds=spent,
        work_lost_seconds=lost,
        energy_joules=accounts.energy_joules + joules,
        emissions_grams=accounts.emissions_grams + grams,
        estimated_grams=accounts.estimated_grams + estimated_grams,
        baseline_grams=accounts.baseline_grams + baseline_grams,
        baseline_work_seconds=accounts.baseline_work_seconds + new_work,
        baseline_elapsed_seconds=accounts.baseline_elapsed_seconds + seconds + stopped_seconds,
    )


def _around_suspensions(baseline: list[Span], times: tuple[Instant, ...]) -> tuple[list[Span], float]:
    """The spans, put off wherever they run into a suspension that has ended, and by how much in all."""
    placed, delay = [], 0.0
    for span in baseline:
        start, end = span.start + delay, span.end + delay
        for suspended, resumed in zip(times[::2], times[1::2], strict=False):
            if start < resumed and suspended < end:
                if start < suspended:
                    placed.append(span._replace(start=start, end=suspended))
                stopped = resumed - max(start, suspended)
                start, end, delay = resumed, end + stopped, delay + stopped
        placed.append(span._replace(start=start, end=end))
    return placed, delay


def _with_costs(accounts: Accounts, seen: Observation, watts: float, baseline: list[Span]) -> Accounts:
    """Two currencies are never added, so a job keeps to its first."""
    price = seen.signal.price
    if price is None or not len(price.per_kwh) or accounts.currency not in (None, price.currency):
        return accounts

    def cost_of(span: Span) -> float:
        return span.running * watts * integrate_price(price, span.start, span.end) / JOULES_PER_KWH

    cost = sum(map(cost_of, seen.usage.spans))
    joules = sum(span.running * watts * (span.end - span.start) for span in seen.usage.spans)
    return accounts._replace(
        currency=price.currency,
        cost=accounts.cost + cost,
        baseline_cost=accounts.baseline_cost + (sum(map(cost_of, baseline)) if seen.steered else cost),
        priced_joules=accounts.priced_joules + joules,
    )
