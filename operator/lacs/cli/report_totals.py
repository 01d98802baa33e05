"""Adds the ledger's rows up by the keys of `--by`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import fsum
from typing import Any, NamedTuple, TypeAlias

from lacs.api.report import Figures, ReportRow
from lacs.cli.terminal import format_grams, format_kwh

LABEL = "label:"
Entry: TypeAlias = tuple[str, ReportRow]
"""A month, and totals in it."""


class Cost(NamedTuple):
    currency: str
    cost: float
    baseline: float

    @property
    def saved(self) -> float:
        return self.baseline - self.cost


class Sums(NamedTuple):
    figures: Figures
    """Its costs are left at 0, since two currencies are never added."""
    costs: tuple[Cost, ...]

    @classmethod
    def of(cls, rows: Sequence[ReportRow]) -> "Sums":
        sums: dict[str, Any] = {name: fsum(getattr(row, name) for row in rows) for name in Figures.model_fields}
        sums["unpriced_energy_kwh"] += fsum(row.energy_kwh for row in rows if not row.currency)
        priced = ((it, [row for row in rows if row.currency == it]) for it in sorted({row.currency for row in rows}))
        costs = (
            Cost(currency, fsum(row.cost for row in some), fsum(row.baseline_cost for row in some))
            for currency, some in priced
            if currency
        )
        return cls(Figures(**sums | {"cost": 0.0, "baseline_cost": 0.0}), tuple(costs))

    @property
    def saved_grams(self) -> float:
        return self.figures.baseline_emissions_grams - self.figures.emissions_grams

    @property
    def saved_share(self) -> float | None:
        """Of the baseline of the runs that were steered."""
        baseline = self.figures.baseline_emissions_grams - self.figures.dry_run_emissions_grams
        return self.saved_grams / baseline if baseline > 1e-6 else None


@dataclass(frozen=True)
class Report:
    subject: str
    """What it covers, as in `2026-10 to 2026-12, in any namespace`."""
    by: tuple[str, ...]
    entries: Sequence[Entry]

    @property
    def total(self) -> Sums:
        return Sums.of([row for _, row in self.entries])

    def rows(self, by: Sequence[str] = ()) -> list[tuple[tuple[str, ...], Sums]]:
        """In order of their keys."""
        groups = defaultdict(list)
        for entry in self.entries:
            groups[tuple(_value(entry, key) for key in by or self.by)].append(entry[1])
        return [(keys, Sums.of(rows)) for keys, rows in sorted(groups.items())]

    def notes(self) -> Iterator[str]:
        """What a reader must know before quoting the figures."""
        figures, costs = self.total
        if figures.dry_runs or figures.estimated_saved_grams:
            estimate = format_grams(figures.estimated_saved_grams)
            yield f"Steering would have saved the dry runs an estimated {estimate}. That is no part of the saving."
        if figures.estimated_power_kwh:
            share = _share(figures.estimated_power_kwh, figures.energy_kwh)
            yield f"For {share} of the energy, power is estimated from the pods' requests. Set spec.powerWatts."
        if figures.estimated_emissions_grams:
            share = _share(figures.estimated_emissions_grams, figures.emissions_grams)
            yield f"For {share} of the emissions, the signal had no reading, and the intensity is an estimate."
        if costs and figures.unpriced_energy_kwh:
            yield f"The cost leaves out {format_kwh(figures.unpriced_energy_kwh)}, for which there was no price."
        if len(bases := sorted({row.basis for _, row in self.entries} - {""})) > 1:
            yield f"These figures mix signals that measure different things: {'; '.join(bases)}."
        for key in (key.removeprefix(LABEL) for key in self.by if key.startswith(LABEL)):
            if self.entries and not any(key in row.labels for _, row in self.entries):
                yield (
                    f"No run has the label {key}. The ledger keeps only labels that are in the chart's ledger.labels, "
                    "or given to `lacs run --report-label`, when a run ends."
                )


def _value(entry: Entry, key: str) -> str:
    month, row = entry
    if key.startswith(LABEL):
        return row.labels.get(key.removeprefix(LABEL), "")
    return {"month": month, "namespace": row.namespace, "series": row.series}[key]


def _share(part: float, whole: float) -> str:
    return f"{part / whole:.0%}" if whole and part / whole >= 0.01 else "under 1%"


def money(amounts: Iterable[tuple[str, float]]) -> str:
    """Each currency by itself. Small sums get the digits that they need."""
    shown = (f"{it:z,.{4 if 0 < abs(it) < 0.1 else 2}f} {currency}" for currency, it in amounts)
    return ", ".join(shown) or "-"
