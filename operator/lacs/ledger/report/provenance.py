"""Where a report's figures come from: as JSON, and the same in words."""

from collections.abc import Iterable, Iterator
from importlib.metadata import version
from typing import Any

from lacs.ledger.report.totals import Report
from lacs.model.times import format_time

NODES_ON = (
    "Idle nodes still draw power. If yours stay on while a job waits, quote the saving with the nodes on: "
    "only power above idle moves."
)
SCOPE = (
    "This covers only the runs that lacs steers or measures, and not the whole cluster.",
    "On an average signal it is a part of location-based Scope 2 for your own hardware, and of Scope 3 in a cloud.",
    "A marginal signal and the saving belong in no inventory, and no contract for clean power is counted.",
    "A cloud provider's own figure already includes these runs, by its own method: never add the two.",
)


def provenance(report: Report) -> dict[str, Any]:
    """What was never recorded is None."""
    covered = report.coverage
    gaps = [{"start": format_time(start), "end": format_time(end)} for start, end in covered.gaps or ()]
    return {
        "version": version("lacs-operator"),
        "createdAt": format_time(report.created),
        "cluster": ", ".join(covered.clusters) or None,
        "readFrom": covered.read_from,
        "periodComplete": not covered.open_at,
        "complete": covered.complete,
        "reasons": [*covered.missing, *covered.unknown],
        "gaps": None if covered.gaps is None else gaps,
        "signals": [{name: value or None for name, value in signal} for signal in report.signals],
        "pue": report.pues or None,
        "scope": " ".join(SCOPE),
    }


def facts(report: Report) -> Iterator[tuple[str, str]]:
    """Lines of a name and a text. A further line of the same kind has no name."""
    found = provenance(report)
    verdict = {True: "yes", False: "no", None: "unknown"}
    yield "Period over", verdict[found["periodComplete"]]
    yield from _lines("Complete", [verdict[found["complete"]], *found["reasons"]])
    gaps = (f"{gap['start']} to {gap['end']}" for gap in found["gaps"] or ())
    yield from _lines("Gaps", gaps, "none recorded" if found["gaps"] == [] else "unknown")
    signals = ({name: value or "unknown" for name, value in signal.items()} for signal in found["signals"])
    yield from _lines("Signals", map("{name}: source {source}, zone {zone}, basis {basis}".format_map, signals), "none")
    pues = [f"{pue:g}" for pue in report.pues] + ["unknown"] * bool(report.total.unknown_pue_kwh)
    yield "PUE", "1, so cooling and other overhead are left out" if pues == ["1"] else ", ".join(pues) or "none"
    yield "Cluster", found["cluster"] or "unknown"
    yield "Made", f"{found['createdAt']} by lacs {found['version']}, from {found['readFrom']}"


def _lines(name: str, texts: Iterable[str], if_none: str = "") -> Iterator[tuple[str, str]]:
    return (("" if number else name, text) for number, text in enumerate(list(texts) or [if_none]))
