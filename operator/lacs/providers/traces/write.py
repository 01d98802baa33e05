"""The plain form of a trace, which every command can read back."""

from collections.abc import Iterator

from lacs.model.series import Series
from lacs.model.times import format_time


def csv_lines(series: Series) -> Iterator[str]:
    yield "time,intensity"
    for sample in series:
        yield f"{format_time(sample.start)},{sample.g_per_kwh:.15g}"
