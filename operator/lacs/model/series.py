"""Carbon intensity, or a price, over time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lacs.model.times import Instant

Floats: TypeAlias = NDArray[np.float64]


class Sample(NamedTuple):
    """An intensity that holds from `start` up to, but not including, `end`."""

    start: Instant
    end: Instant
    g_per_kwh: float


@dataclass(frozen=True, eq=False)
class Series:
    """Samples as arrays, oldest first, never overlapping. A gap is the absence of a sample, never a 0."""

    starts: Floats
    ends: Floats
    g_per_kwh: Floats

    @classmethod
    def of(cls, samples: Iterable[Sample]) -> "Series":
        """Of two samples with one start the later given wins, and a sample is cut where the next begins."""
        rows = sorted({sample.start: sample for sample in samples}.values())
        starts, ends, values = np.array(rows, dtype=float).reshape(-1, 3).T.copy()
        ends[:-1] = np.minimum(ends[:-1], starts[1:])
        return cls(starts, ends, values)

    @classmethod
    def regular(cls, start: Instant, period_seconds: float, g_per_kwh: Iterable[float]) -> "Series":
        values = np.fromiter(g_per_kwh, dtype=float)
        edges = start + period_seconds * np.arange(len(values) + 1, dtype=float)
        return cls(edges[:-1], edges[1:], values)

    @property
    def values(self) -> Floats:
        """The name to use where the series is not of intensities."""
        return self.g_per_kwh

    def __len__(self) -> int:
        return len(self.starts)

    def __iter__(self) -> Iterator[Sample]:
        return map(Sample, self.starts.tolist(), self.ends.tolist(), self.g_per_kwh.tolist())

    def latest(self, at: Instant) -> Sample | None:
        """The last sample that began at or before `at`, even if it has ended."""
        i = int(self.starts.searchsorted(at, "right")) - 1
        return Sample(float(self.starts[i]), float(self.ends[i]), float(self.g_per_kwh[i])) if i >= 0 else None

    def at(self, at: Instant) -> float | None:
        sample = self.latest(at)
        return sample.g_per_kwh if sample and at < sample.end else None

    def between(self, start: Instant, end: Instant) -> "Series":
        """The samples, uncut, that are in force at some time from `start` to `end` inclusive."""
        rows = slice(self.ends.searchsorted(start, "right"), self.starts.searchsorted(end, "right"))
        return Series(self.starts[rows], self.ends[rows], self.g_per_kwh[rows])

    def totals(self, edges: Floats) -> tuple[Floats, Floats]:
        """Between each pair of ascending edges: the integral of intensity over seconds, and the seconds covered."""
        if not len(self):
            return np.zeros(len(edges) - 1), np.zeros(len(edges) - 1)
        integral, covered = self._running_totals
        rows = np.maximum(self.starts.searchsorted(edges, "right") - 1, 0)
        into = np.maximum(np.minimum(edges, self.ends[rows]) - self.starts[rows], 0.0)
        integral_at, covered_at = integral[rows] + into * self.g_per_kwh[rows], covered[rows] + into
        return integral_at[1:] - integral_at[:-1], covered_at[1:] - covered_at[:-1]

    def means(self, edges: Floats) -> Floats:
        """The mean intensity between each pair of ascending edges, or NaN where there is no sample."""
        integral, covered = self.totals(edges)
        return integral / np.where(covered > 1e-6, covered, np.nan)

    @cached_property
    def _running_totals(self) -> tuple[Floats, Floats]:
        seconds = self.ends - self.starts
        return np.append(0.0, np.cumsum(seconds * self.g_per_kwh)), np.append(0.0, np.cumsum(seconds))


NO_SAMPLES = Series.of(())
