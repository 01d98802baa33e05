"""The readings that are kept of a signal."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lacs.model.series import Floats, Series
from lacs.model.times import MINUTE, Instant
from lacs.providers.source import Reading

MAX_ROWS = 10_000
_ROWS_KEPT_FINE = 2_000
_COARSE_SECONDS = 5 * MINUTE
_START, _END, _VALUE, _ESTIMATED = range(4)


@dataclass(frozen=True, eq=False)
class History:
    """Every change gives a new object, and no change gives the same one."""

    rows: Floats = field(default_factory=lambda: np.empty((0, 4)))
    """The fields of a Reading, oldest first, never overlapping."""

    @cached_property
    def series(self) -> Series:
        return Series(*self.rows.T[:3].copy())

    @cached_property
    def estimates(self) -> Series:
        return Series(*self.rows[self.rows[:, _ESTIMATED] > 0].T[:3].copy())

    def merged(self, readings: Iterable[Reading]) -> "History":
        """A period sent again replaces what was known of it, except that an estimate never replaces a measurement."""
        by_start = {reading.start: reading for reading in sorted(readings, key=lambda reading: not reading.estimated)}
        new, old = _cut(np.array(sorted(by_start.values()), dtype=float).reshape(-1, 4)), self.rows
        outranked = (new[:, _ESTIMATED] > 0) & _overlaps(new, old[old[:, _ESTIMATED] == 0])
        new = new[~(outranked | _continues(new, old))]
        replaced = _overlaps(old[:, [_START, _START]] + [0, 1e-3], new)
        rows = np.concatenate([old[~replaced], new])
        return self._with(_cut(rows[rows[:, _START].argsort()]))

    def since(self, start: Instant) -> "History":
        """Drops what ended by `start`. Beyond MAX_ROWS, older readings become five-minute means."""
        rows = self.rows[self.rows[:, _END] > start]
        if len(rows) > MAX_ROWS:
            fine = rows[-_ROWS_KEPT_FINE:]
            first = max(start, rows[0, _START]) // _COARSE_SECONDS * _COARSE_SECONDS
            edges = np.append(np.arange(first, fine[0, _START], _COARSE_SECONDS), fine[0, _START])
            means = self.series.means(edges).round(3)
            coarse = np.column_stack([edges[:-1], edges[1:], means, np.zeros(len(means))])
            rows = np.concatenate([coarse[~np.isnan(means)], fine])
        return self._with(rows)

    def first_gap(self, start: Instant) -> Instant | None:
        """Where five minutes or more are first missing, between `start` and the newest reading."""
        rows = self.rows[self.rows[:, _END] > start]
        known_until = np.append(start, rows[:-1, _END])
        gaps = known_until[rows[:, _START] - known_until >= _COARSE_SECONDS] if len(rows) else [start]
        return float(gaps[0]) if len(gaps) else None

    def _with(self, rows: Floats) -> "History":
        return self if np.array_equal(rows, self.rows) else History(rows)


def _cut(rows: Floats) -> Floats:
    rows[:-1, _END] = np.minimum(rows[:-1, _END], rows[1:, _START])
    return rows


def _overlaps(rows: Floats, others: Floats) -> NDArray[np.bool_]:
    following = others[:, _END].searchsorted(rows[:, _START], "right")
    return np.append(others[:, _START], np.inf)[following] < rows[:, _END]


def _continues(rows: Floats, others: Floats) -> NDArray[np.bool_]:
    """Which rows only repeat the rest of a reading that is already in force, as a static value does on a restart."""
    host = np.vstack([others, np.full(4, np.nan)])[others[:, _START].searchsorted(rows[:, _START]) - 1]
    same: NDArray[np.bool_] = (host[:, _END:] == rows[:, _END:]).all(axis=1)
    return same
