"""A report on totals, as a table, CSV or JSON."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from lacs.cli.report_totals import LABEL, Report, Sums, money
from lacs.cli.terminal import format_grams, format_kwh, printable, table

TOTAL = "TOTAL"  # No object can have this name.
NO_LABEL = "<none>"
_CSV_FIGURES = (
    *("runs", "deadlines_missed", "energy_kwh", "emissions_grams", "baseline_emissions_grams", "saved_grams"),
    *("dry_runs", "estimated_saved_grams"),
)


def as_json(report: Report) -> str:
    rows = [dict(zip(report.by, keys, strict=True)) | _json_figures(sums) for keys, sums in report.rows()]
    return json.dumps({"rows": rows, "total": _json_figures(report.total)}, indent=2)


def _json_figures(sums: Sums) -> dict[str, Any]:
    figures = sums.figures
    found: dict[str, Any] = {
        "runs": figures.runs,
        "deadlinesMissed": figures.deadlines_missed,
        "energyKWh": _exact(figures.energy_kwh),
        "emissionsGrams": _exact(figures.emissions_grams),
        "baselineEmissionsGrams": _exact(figures.baseline_emissions_grams),
        "savedGrams": _exact(sums.saved_grams),
        "cost": None,
        "baselineCost": None,
    }
    costs = [
        {"cost": _exact(it.cost), "baselineCost": _exact(it.baseline), "currency": it.currency} for it in sums.costs
    ]
    if costs:
        found |= costs[0] if len(costs) == 1 else {"costs": costs}
    if costs and figures.unpriced_energy_kwh:
        found["unpricedEnergyKWh"] = _exact(figures.unpriced_energy_kwh)
    if figures.dry_runs or figures.estimated_saved_grams:
        found |= {"dryRuns": figures.dry_runs, "estimatedSavedGrams": _exact(figures.estimated_saved_grams)}
    return found


def _exact(number: float) -> float:
    """Without the noise of adding floats."""
    return float(f"{round(number, 9):.10g}") + 0.0


def csv_rows(report: Report) -> Iterator[Iterable[str]]:
    """A second currency gets columns of its own."""
    currencies = [cost.currency for cost in report.total.costs] or [""]
    suffixes = [f"_{currency.lower()}" for currency in currencies] if len(currencies) > 1 else [""]
    costs = (f"{name}{suffix}" for suffix in suffixes for name in ("cost", "baseline_cost", "currency"))
    yield map(csv_cell, (*report.by, *_CSV_FIGURES, *costs))
    for keys, sums in (*report.rows(), (_total_keys(report), report.total)):
        figures = vars(sums.figures) | {"saved_grams": sums.saved_grams}
        priced = {it.currency: (it.cost, it.baseline, it.currency) for it in sums.costs}
        amounts = (value for currency in currencies for value in priced.get(currency, (None,) * 3))
        yield map(csv_cell, (*keys, *(figures[name] for name in _CSV_FIGURES), *amounts))


def csv_cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:z.6f}".rstrip("0").rstrip(".")
    text = printable(str(value))
    # A spreadsheet would run such text as a formula. A loss is a number, and keeps its bare minus sign.
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def table_lines(report: Report) -> Iterator[str]:
    header, *rows = cells(report)
    yield from table([[name.upper() for name in header], *rows], numeric=range(len(report.by), len(header)))
    yield from map(printable, report.notes())


def cells(report: Report) -> list[list[str]]:
    """For people: the header, the rows and the total, without columns that would be empty."""
    total = report.total
    priced, dry = bool(total.costs), bool(total.figures.dry_runs or total.figures.estimated_saved_grams)
    header = [key.removeprefix(LABEL) for key in report.by]
    header += ["runs", "missed", "energy", "emissions", "baseline", "saved", ""]
    lines = [header + ["cost", "cost saved"] * priced + ["would save"] * dry]
    named = [(tuple(key or NO_LABEL for key in keys), sums) for keys, sums in report.rows()]
    for keys, sums in (*named, (_total_keys(report), total)):
        figures = sums.figures
        line = [*keys, f"{figures.runs:,}", f"{figures.deadlines_missed:,}", format_kwh(figures.energy_kwh)]
        line += map(format_grams, (figures.emissions_grams, figures.baseline_emissions_grams, sums.saved_grams))
        line.append("" if sums.saved_share is None else f"{sums.saved_share:z.0%}")
        if priced:
            line.append(money((it.currency, it.cost) for it in sums.costs))
            line.append(money((it.currency, it.saved) for it in sums.costs))
        if dry:
            estimate = figures.estimated_saved_grams
            line.append(format_grams(estimate) if figures.dry_runs or estimate else "-")
        lines.append(line)
    return lines


def _total_keys(report: Report) -> tuple[str, ...]:
    return TOTAL, *[""] * (len(report.by) - 1)
