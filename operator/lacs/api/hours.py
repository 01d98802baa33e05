"""How a run's hours are stored, in a job's status and in a CarbonReport."""

from typing import Annotated

from pydantic import Field

from lacs.accounting.hours import HOURS_KEPT, Hours, Used

_LAST_HOUR = 2**33

StoredHours = Annotated[list[Annotated[list[float], Field(max_length=16)]], Field(max_length=HOURS_KEPT)]
"""Each is the hour's start and then the fields of `Used`, less any zeros at the end. Names would triple the size."""


def store_hours(hours: Hours) -> list[list[float]]:
    stored = []
    for hour, used in hours.items():
        numbers = [float(hour), *(float(f"{value:.10g}") for value in used)]
        while len(numbers) > 1 and not numbers[-1]:
            numbers.pop()
        stored.append(numbers)
    return stored


def restore_hours(stored: list[list[float]] | None) -> Hours:
    width = len(Used._fields)
    return {int(each[0]): Used(*each[1 : width + 1]) for each in stored or () if each and 0 <= each[0] < _LAST_HOUR}
