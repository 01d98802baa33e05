"""Checks a report's period against the index of each install: what is missing, and when no operator was counting."""

import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lacs.ledger.index import Index
from lacs.ledger.report.period import Period
from lacs.model.text import counted, listed
from lacs.model.times import Instant, format_duration, format_time, merged


class Coverage(NamedTuple):
    read_from: str = ""
    clusters: Sequence[str] = ()
    open_at: Instant | None = None
    """The present, if the period has not ended."""
    gaps: Sequence[tuple[Instant, Instant]] | None = None
    """None where no operator has kept them."""
    missing: Sequence[str] = ()
    """Why it is not complete."""
    unknown: Sequence[str] = ()
    """Why nobody can tell."""

    @property
    def complete(self) -> bool | None:
        return False if self.missing else None if self.unknown else True


def coverage(
    read_from: str,
    indexes: Sequence[Index],
    period: Period,
    namespace: str,
    missing: list[str],
    unknown: list[str],
    wall: float = 0.0,
) -> Coverage:
    """`missing` and `unknown` are what the store itself has shown. `wall` is when the indexes were read."""
    start, end, wall = period.start.timestamp(), period.end.timestamp(), wall or time.time()
    indexes = [it for it in indexes if it.watches(namespace)]
    missing, unknown, gaps = list(missing), list(unknown), []
    for index in indexes:
        now, who = index.timeline.at(wall), f"operator in namespace {index.namespace}"
        if closed := [gap for gap in index.gaps if gap[0] < end and gap[1] > start]:
            length = format_duration(sum(min(until, end) - max(since, start) for since, until in closed))
            missing.append(f"No {who} was counting for {length}. Runs that were deleted meanwhile are missing.")
        gaps += closed
        if index.is_silent(now) and index.seen < end and now > start:
            missing.append(f"No {who} has written to this store since {format_time(index.seen)}.")
            gaps.append((index.seen, now))
        if index.unknown_before > start:
            unknown.append(f"The {who} has no record of gaps or deletions before {format_time(index.unknown_before)}.")
    if not (indexes or unknown):
        unknown.append("No operator has kept a record of gaps or deletions here. Releases before 0.3.0 keep none.")
    now = max((index.timeline.at(wall) for index in indexes), default=wall)
    clusters = sorted({index.cluster for index in indexes} - {""})
    return Coverage(
        read_from, clusters, now if now < end else None, list(merged(gaps)) if indexes else None, missing, unknown
    )


def missing_parts(namespace: str, found: Mapping[str, int], index: Index | None, period: Period) -> Iterator[str]:
    """`found` has the runs of each CarbonReport of the period, by `part_key`."""
    lost: Counter[str] = Counter()
    for key, runs in index.parts.items() if index else ():
        if period.has_month(key[:7]) and found.get(key, -1) < runs:
            lost[key.partition("/")[0]] += runs - found.get(key, 0)
    # A hole in a chain shows with no index.
    names = {key.partition("/")[0] for key in found}
    for chain, _, number in (name.rpartition("-") for name in names):
        if number.isdecimal() and int(number) and (before := f"{chain}-{int(number) - 1:03}") not in names:
            lost[before] += 0
    if lost:
        runs_lost = f", with at least {counted(lost.total(), 'run')}" if lost.total() else ""
        yield (
            f"CarbonReports are missing or out of date in namespace {namespace}{runs_lost}: {listed(sorted(lost))}. "
            "Restore them from a backup."
        )


def missing_rows(found: Mapping[str, int], indexes: Sequence[Index], period: Period) -> Iterator[str]:
    """`found` has the database's runs in each month."""
    expected: Counter[str] = Counter()
    # A cluster that was restored from a backup names the same parts as the one before it.
    for key, runs in dict(sorted(part for index in indexes for part in index.parts.items())).items():
        expected[key[:7]] += runs * period.has_month(key[:7])
    if lost := expected - Counter(found):
        yield (
            f"The database lacks {counted(lost.total(), 'run')} that ended in {listed(sorted(lost))}: before it was "
            "added, while it was down, or since deleted. Without the database, the report reads the CarbonReports."
        )
