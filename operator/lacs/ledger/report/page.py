"""A report as one HTML page, which runs no script and loads nothing."""

import re
from collections.abc import Iterator

from jinja2 import Environment, PackageLoader, StrictUndefined

from lacs.ledger.report.formats import NO_LABEL, cells
from lacs.ledger.report.provenance import NODES_ON, SCOPE, facts
from lacs.ledger.report.totals import LABEL, Report, Sums
from lacs.model.text import printable
from lacs.model.units import format_grams, format_kwh, format_money

MOST_BARS = 12


def render(template: str, **parts: object) -> str:
    """In ASCII, so that the page survives any terminal's or mail program's encoding."""
    loader = PackageLoader("lacs.ledger.report", "")
    pages = Environment(loader=loader, autoescape=True, finalize=printable, trim_blocks=True, undefined=StrictUndefined)
    pages.filters |= {"grams": format_grams, "amount": _amount, "width": lambda share: f"{max(share, 0):.2%}"}
    return pages.get_template(template).render(parts).encode("ascii", "xmlcharrefreplace").decode()


def as_html(report: Report) -> str:
    header, *rows = cells(report)
    rows[-1][0] = "Total"
    parts = {"tiles": _tiles(report.total), "charts": _charts(report), "notes": list(report.notes())}
    words = {"facts": facts(report), "nodes_on": NODES_ON, "scope": SCOPE}
    return render("page.html.j2", **parts, **words, report=report, header=header, rows=rows)


def _tiles(total: Sums) -> Iterator[tuple[str, str, str]]:
    figures, share = total.figures, total.saved_share
    yield "Carbon saved", format_grams(total.saved_grams), "" if share is None else f"{share:z.1%} of the baseline"
    nodes_on = total.figure("saved_grams_nodes_on")
    yield "With nodes on", "Unknown" if nodes_on is None else format_grams(nodes_on), "as in a fixed node pool"
    yield "Emitted", format_grams(figures.emissions_grams), f"from {format_kwh(figures.energy_kwh)}"
    yield "Runs", f"{figures.runs:,}", f"{figures.deadlines_missed:,} missed a deadline"
    for cost in total.costs:
        spent = format_money([(cost.currency, cost.cost)])
        yield "Money saved", format_money([(cost.currency, cost.saved)]), f"{spent} spent"


def _charts(report: Report) -> Iterator[tuple[str, list[tuple[str, float, float]], float]]:
    """Each has a title, bars of a name, emissions and baseline, and the grams that fill its width."""
    groups = [key for key in report.by if key not in ("month", "hour", "id")] or ["namespace"]
    largest = sorted(report.rows(groups), key=lambda row: -row[1].figures.baseline_emissions_grams)
    by_group = "Emissions by " + " and ".join(key.removeprefix(LABEL) for key in groups)
    by_group += f": the largest {MOST_BARS} of {len(largest):,}" if len(largest) > MOST_BARS else ""
    for title, rows in (("Emissions by month", report.rows(["month"])), (by_group, largest[:MOST_BARS])):
        named = ((" / ".join(key or NO_LABEL for key in keys), sums.figures) for keys, sums in rows)
        bars = [(name, figures.emissions_grams, figures.baseline_emissions_grams) for name, figures in named]
        yield title, bars, max(max(bar[1:]) for bar in bars) or 1.0


def _amount(text: str) -> str:
    """From 100 up, decimals claim a precision that these figures lack."""
    return re.sub(r"\d[\d,]{2,}\.\d+", lambda it: f"{float(it[0].replace(',', '')):,.0f}", text)
