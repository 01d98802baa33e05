"""The time that a report covers."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple, Self

from lacs.model.errors import LacsError

_END_OF_TIME = datetime(9999, 1, 1, tzinfo=UTC)


class Period(NamedTuple):
    """In UTC. `end` is the first moment after it."""

    start: datetime
    end: datetime = _END_OF_TIME
    text: str = ""

    @classmethod
    def parse(cls, text: str) -> Self:
        """One quarter, month or day."""
        if found := re.fullmatch(r"([12][0-9]{3})-(?:[Qq]([1-4])|([0-9]{2})(?:-([0-9]{2}))?)", text):
            year, quarter, month, day = found.groups()
            with suppress(ValueError):
                start = datetime(int(year), int(month or 3 * int(quarter) - 2), int(day or 1), tzinfo=UTC)
                end = start + timedelta(1) if day else (start + timedelta(93 if quarter else 31)).replace(day=1)
                return cls(start, end, text.upper())
        raise ValueError(f"{text[:40]!a} is not a month, quarter or date. Give one as 2026-10, 2026-Q4 or 2026-10-31.")

    def through(self, last: "Period | None") -> "Period":
        if last is None:
            return Period(self.start, text=f"{self.text} onwards")
        if last.end <= self.start:
            raise LacsError("Usage", f"--to {last.text} is before --from {self.text}. Swap them.")
        return Period(self.start, last.end, self.text if last == self else f"{self.text} to {last.text}")

    @property
    def whole_months(self) -> bool:
        return self.start.day == self.end.day == 1

    def has_month(self, month: str) -> bool:
        """Whether any of it is in the period."""
        return f"{self.start:%Y-%m}" <= month <= f"{self.end - timedelta(1):%Y-%m}"

    def months(self) -> list[str]:
        first, end = (moment.year * 12 + moment.month - 1 for moment in (self.start, self.end))
        return [f"{number // 12}-{number % 12 + 1:02}" for number in range(first, end)]

    def subject(self, namespace: str) -> str:
        return f"{self.text}, in {f'namespace {namespace}' if namespace else 'all namespaces'}"
