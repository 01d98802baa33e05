"""A report as one HTML page, which runs no script and loads nothing. All text passes through `_text`."""

import re
from collections.abc import Iterator, Sequence
from html import escape

from lacs.cli.report_formats import NO_LABEL, cells
from lacs.cli.report_totals import LABEL, Report, Sums, money
from lacs.cli.terminal import format_grams, format_kwh, printable

MOST_BARS = 12

_STYLE = """
:root { color-scheme: light; --ink: #1d2a2e; --soft: #55666b; --line: #d9e0e1; --used: #14735f; --base: #b4c0c3; }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
body { font: 16px/1.5 system-ui, sans-serif; color: var(--ink); background: #fff; max-width: 66rem;
  margin: 2.5rem auto; padding: 0 1.25rem; }
h1 { font-size: 1.8rem; line-height: 1.2; margin: 0; }
h2 { font-size: 1.15rem; margin: 2.25rem 0 .5rem; break-after: avoid; }
p, li { max-width: 46rem; overflow-wrap: anywhere; }
.soft, dt, small { color: var(--soft); }
.soft { margin: .25rem 0; }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(10rem, 1fr)); gap: .75rem; margin: 1.5rem 0; }
dl div { border: 1px solid var(--line); border-radius: .5rem; padding: .75rem 1rem; }
dd { margin: 0; font-size: 1.35rem; font-weight: 600; }
dd small { display: block; font-size: .85rem; font-weight: 400; }
figure { margin: 0; break-inside: avoid; }
.key { display: inline-block; width: .8rem; height: .8rem; margin: 0 .35rem 0 0; border-radius: 2px; }
.key ~ .key { margin-left: 1rem; }
.used { background: var(--used); fill: var(--used); }
.base { background: var(--base); fill: var(--base); }
.bars { display: grid; grid-template-columns: fit-content(30%) 1fr max-content; gap: .5rem .9rem;
  align-items: center; margin-top: .75rem; font-size: .9rem; }
.bars span { overflow-wrap: anywhere; }
.bars span:nth-child(3n) { text-align: right; font-variant-numeric: tabular-nums; }
.bars small { display: block; }
svg { width: 100%; height: 26px; display: block; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-size: .8rem; font-variant-numeric: tabular-nums; }
th, td { padding: .35rem .45rem; border-bottom: 1px solid var(--line); text-align: right; white-space: nowrap; }
.name { text-align: left; white-space: normal; overflow-wrap: anywhere; min-width: 6rem; }
tbody tr:last-child { font-weight: 600; border-top: 2px solid var(--ink); }
@media print { body { margin: 0; font-size: 13px; } table { font-size: 10px; } th, td { padding: .2rem .3rem; } }
"""

_METHOD = (
    "Energy is the time that each pod ran, times its power and the data centre's overhead (PUE). Power is measured, "
    "declared by the job's owner, or estimated from what the pod requests.",
    "Emissions are that energy at the grid's carbon intensity at the time, in CO₂ or its equivalent as the source "
    "gives it. Cost is that energy at the price of electricity that was configured, which may differ from the bill.",
    "The baseline is the same work, started when it was submitted and at full size. The saving is the baseline less "
    "the emissions, and is negative where waiting lost. A run that failed, was deleted or was released claims none.",
    "Months are in UTC. Energy belongs to the month in which it was used, and a run is counted in the month in which "
    "it ended. A run enters the ledger when it ends.",
    "These are operational emissions. They leave out the making of the hardware, idle nodes, storage and the network. "
    "A saving is real only if other work uses the nodes while a job waits, or they are switched off.",
)


def as_html(report: Report) -> str:
    return "\n".join(_page(report))


def _page(report: Report) -> Iterator[str]:
    yield '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"""
    yield f"<title>Carbon report: {_text(report.subject)}</title>\n<style>{_STYLE}</style>"
    yield f'<h1>Carbon report for batch jobs</h1>\n<p class="soft">{_text(report.subject)}</p>'
    if not report.entries:
        yield "<p>No runs are recorded for this period.</p>"
    else:
        yield from _headline(report.total)
        groups = [key for key in report.by if key != "month"] or ["namespace"]
        yield from _chart("Emissions by month", report.rows(["month"]))
        largest = sorted(report.rows(groups), key=lambda row: -row[1].figures.baseline_emissions_grams)
        title = "Emissions by " + " and ".join(key.removeprefix(LABEL) for key in groups)
        title += f": the largest {MOST_BARS} of {len(largest):,}" if len(largest) > MOST_BARS else ""
        yield from _chart(title, largest[:MOST_BARS])
        yield from _table(report)
    yield from _list("Before you quote these figures", list(report.notes()))
    bases = "; ".join(sorted({row.basis for _, row in report.entries} - {""}))
    yield from _list("Method", [*_METHOD, *[f"The intensity's basis is: {bases}."] * bool(bases)])
    yield "</html>"


def _headline(total: Sums) -> Iterator[str]:
    figures, share = total.figures, total.saved_share
    tiles = [
        ("Carbon saved", format_grams(total.saved_grams), "" if share is None else f"{share:z.1%} of the baseline"),
        ("Emitted", format_grams(figures.emissions_grams), f"from {format_kwh(figures.energy_kwh)}"),
        ("Runs", f"{figures.runs:,}", f"{figures.deadlines_missed:,} missed a deadline"),
    ]
    for cost in total.costs:
        spent = money([(cost.currency, cost.cost)])
        tiles.append(("Money saved", money([(cost.currency, cost.saved)]), f"{spent} spent"))
    yield "<dl>"
    for name, value, detail in tiles:
        yield f"<div><dt>{name}</dt><dd>{_amount(value)}<small>{_amount(detail)}</small></dd></div>"
    yield "</dl>"


def _chart(title: str, rows: Sequence[tuple[tuple[str, ...], Sums]]) -> Iterator[str]:
    pairs = [(sums.figures.emissions_grams, sums.figures.baseline_emissions_grams) for _, sums in rows]
    longest = max(map(max, pairs)) or 1.0
    yield f'<h2>{_text(title)}</h2>\n<figure><figcaption class="soft">'
    yield '<i class="key used"></i>Emitted<i class="key base"></i>Had the work started at once</figcaption>'
    yield '<div class="bars">'
    for (keys, sums), (emitted, baseline) in zip(rows, pairs, strict=True):
        yield f"<span>{_text(' / '.join(key or NO_LABEL for key in keys))}</span>"
        yield f'<svg role="img" aria-label="{format_grams(emitted)} against {format_grams(baseline)}">'
        for kind, top, grams in (("used", 0, emitted), ("base", 14, baseline)):
            yield f'<rect class="{kind}" y="{top}" height="12" rx="2" width="{max(grams / longest, 0):.2%}"/>'
        outcome = f"{format_grams(abs(sums.saved_grams))} {'more' if sums.saved_grams < -0.05 else 'saved'}"
        yield f"</svg><span>{_amount(format_grams(emitted))}<small>{_amount(outcome)}</small></span>"
    yield "</div></figure>"


def _table(report: Report) -> Iterator[str]:
    def line(tag: str, values: Sequence[str]) -> str:
        names = (f'<{tag} class="name">{_text(it)}</{tag}>' for it in values[: len(report.by)])
        amounts = (f"<{tag}>{_amount(it)}</{tag}>" for it in values[len(report.by) :])
        return f"<tr>{''.join((*names, *amounts))}</tr>"

    header, *rows = cells(report)
    rows[-1][0] = "Total"
    yield '<h2>The figures</h2>\n<div class="scroll"><table>'
    yield f"<thead>{line('th', [name.capitalize() or 'Share' for name in header])}</thead><tbody>"
    yield from (line("td", row) for row in rows)
    yield "</tbody></table></div>"


def _list(title: str, items: Sequence[str]) -> Iterator[str]:
    if items:
        yield f"<h2>{title}</h2>\n<ul>"
        yield from (f"<li>{_text(item)}</li>" for item in items)
        yield "</ul>"


def _amount(text: str) -> str:
    """From 100 up, decimals claim a precision that these figures lack."""
    return _text(re.sub(r"\d[\d,]{2,}\.\d+", lambda it: f"{float(it[0].replace(',', '')):,.0f}", text))


def _text(text: str) -> str:
    """In ASCII, so that the page survives any terminal's or mail program's encoding."""
    return escape(printable(text)).encode("ascii", "xmlcharrefreplace").decode()
