"""Counters by namespace, which outlive the jobs that they sum."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from prometheus_client.core import Metric

from lacs.metrics import names

NEW_FOR_SECONDS = 300.0


class Amounts(NamedTuple):
    grams: float = 0.0
    baseline_grams: float = 0.0
    joules: float = 0.0
    cost: float = 0.0
    baseline_cost: float = 0.0
    above_idle_grams: float = 0.0
    baseline_above_idle_grams: float = 0.0


@dataclass(slots=True)
class _Series:
    value: float = 0.0
    first_scraped: float | None = None
    scrapers: set[str] = field(default_factory=set)

    def show(self, scraper: str | None) -> float:
        """`increase()` misses whatever a series holds when first scraped, so each Prometheus is first shown a 0."""
        if scraper is None or scraper in self.scrapers:
            return self.value
        if self.first_scraped is None:
            self.first_scraped = time.monotonic()
        # One that comes much later is a Prometheus at a new address, and would take a 0 for a reset.
        if time.monotonic() - self.first_scraped > NEW_FOR_SECONDS:
            return self.value
        self.scrapers.add(scraper)
        return 0.0


class Totals:
    def __init__(self) -> None:
        self._series: dict[names.Definition, dict[tuple[str, ...], _Series]] = {m: {} for m in names.TOTAL_METRICS}

    def add(self, namespace: str, signal: str, dry_run: bool, currency: str | None, more: Amounts) -> None:
        labels = namespace, signal, str(dry_run).lower()
        if labels not in self._series[names.EMISSIONS]:
            for outcome in product(("succeeded", "failed"), ("met", "missed")):
                self._add(names.FINISHED, (namespace, *outcome), 0)
        self._add(names.EMISSIONS, labels, more.grams)
        self._add(names.BASELINE, labels, more.baseline_grams)
        self._add(names.ABOVE_IDLE, labels, more.above_idle_grams)
        self._add(names.BASELINE_ABOVE_IDLE, labels, more.baseline_above_idle_grams)
        self._add(names.ENERGY, labels, more.joules)
        if currency:
            for metric, amount in ((names.COST, more.cost), (names.BASELINE_COST, more.baseline_cost)):
                self._add(metric, (*labels, currency, "charge"), amount)
                self._add(metric, (*labels, currency, "credit"), -amount)

    def add_finished(self, namespace: str, succeeded: bool, met: bool) -> None:
        self._add(names.FINISHED, (namespace, "succeeded" if succeeded else "failed", "met" if met else "missed"), 1)

    def families(self, scraper: str | None) -> Iterator[Metric]:
        """`scraper` is the address of the Prometheus that asks, or None for any other reader."""
        for metric, all_series in self._series.items():
            family = metric.family()
            for labels, series in all_series.items():
                family.add_metric(labels, series.show(scraper))
            yield family

    def _add(self, metric: names.Definition, labels: tuple[str, ...], amount: float) -> None:
        self._series[metric].setdefault(labels, _Series()).value += max(amount, 0.0)
