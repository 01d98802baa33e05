"""Stands in for a PodLog where a workload's pods cannot be watched: the ready count that its own status reports."""

from lacs.model.observation import Span, Usage


class ReportedLog:
    def __init__(self, since: float, ready: int) -> None:
        self.since = since
        self._counts = [(since, ready)]
        """Each holds from its steady time until the next."""

    def observe(self, at: float, ready: int) -> None:
        if ready != self._counts[-1][1]:
            self._counts.append((at, ready))

    def usage(self, until: float, offset: float, not_before: float) -> Usage:
        ends = [at for at, _ in self._counts[1:]] + [until]
        spans = tuple(
            Span(start + offset, end + offset, ready, ready)
            for (start, ready), end in zip(self._counts, ends, strict=True)
            if ready and end > start
        )
        return Usage(spans, self._counts[-1][1])

    def running(self) -> list[str]:
        return []

    def drop_until(self, until: float) -> None:
        self.since = until
        current = next((ready for at, ready in reversed(self._counts) if at <= until), self._counts[0][1])
        self._counts = [(until, current), *(count for count in self._counts if count[0] > until)]
