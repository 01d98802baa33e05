"""An assessment as one HTML page, for someone who will not run the commands."""

from collections import Counter
from collections.abc import Sequence

from lacs.ledger.report.page import render
from lacs.simulator.assess import report
from lacs.simulator.assess.headline import Headline
from lacs.simulator.assess.load import joules_by_hour, today, with_lacs


def as_html(headline: Headline, notes: Sequence[str], top: int) -> str:
    advice, assessment = headline.advice, headline.advice.assessment
    totals, steered = assessment.totals, advice.steered
    zone = Counter(each.series.zone for each in assessment.series).most_common(1)[0][0]
    seconds = (headline.period[1] - headline.period[0]) / 24
    before, after = (joules_by_hour(assessment.runs, start_of, zone) / seconds for start_of in (today, with_lacs))
    tiles = [
        ("Carbon saved a year", headline.mass, f"{headline.share} of {headline.yearly(totals.at_once.grams)}"),
        ("If the nodes stay on", headline.yearly(totals.saved_grams_nodes_on), "a year, from power above idle"),
        ("Jobs worth moving", f"{len(steered):,}", f"of {len(assessment.series):,}"),
        ("Runs made late", f"{max(totals.late - totals.late_anyway, 0):,.0f}", f"of {totals.runs:,.0f}"),
    ]
    jobs = [
        (
            report.short_title(each) + " *" * each.series.length_assumed,
            headline.yearly(each.totals.saved.grams),
            f"{each.totals.saving:z.0%}",
            *report.hours(each),
        )
        for each in steered[:top]
    ]
    shown = f": the largest {top:,} of {len(steered):,}" if steered[top:] else ""
    return render(
        "assessment.html.j2",
        subject=report.subject(headline),
        warning=headline.grid.why.replace("`", "") if headline.grid and headline.grid.is_example else "",
        sentences=[each.replace("`", "") for each in headline.sentences()],
        tiles=tiles,
        tables=[
            ("The most in use at once", ("Resource", "Today", "With lacs"), list(report.peak_rows(headline))),
            (f"The jobs worth moving{shown}", ("Job", "Saved a year", "Saving", "Runs today", "Would run"), jobs),
        ],
        zone=zone.key,
        day=list(zip(before.tolist(), after.tolist(), strict=True)),
        most_watts=max(before.max(), after.max()) or 1.0,
        chains=list(report.chains(advice)),
        notes=notes,
    )
