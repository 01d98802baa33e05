"""What the paper varies, and what it holds fixed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from lacs.algorithm.systems import SYSTEMS

OPTIMUM = "Offline optimum"
CMIN = 1.0
PROFILES = {"P1": 0.0, "P2": 0.15, "P3": 0.25, "P4": 0.5, "P5": 0.75, "P6": 1.0}
"""The `a` of `s = a·x² + x`."""


class BoundsFrom(StrEnum):
    """The paper does not say where L and U come from."""

    WHOLE_TRACE = "whole trace"
    LAST_DAYS = "last 3 days"
    FORECAST = "forecast of 24 h"
    """As in the operator: our own forecast of the job's hours, from the hours before it."""
    OWN_DAY = "own 24 h"
    """Hindsight."""


@dataclass(frozen=True, slots=True)
class Setting:
    """The defaults are the paper's main setting."""

    profile: str = "P1"
    cmax: float = 3
    beta: float = 20
    prediction_error: float = 0.2
    trust: float = 0.5
    resource_limit: float | None = None
    """The paper's r, which we read as a share of 32 replicas, each an eighth of a unit. It allows other readings."""
    forecast_error: float = 0.1
    bounds: BoundsFrom = BoundsFrom.FORECAST


class Label(NamedTuple):
    name: str
    show: Callable[[Any], str]


LABELS = {
    "profile": Label("profile", str),
    "cmax": Label("cmax", "{:g}".format),
    "beta": Label("switching cost β", "{:g}".format),
    "prediction_error": Label("prediction error", "{:.0%}".format),
    "trust": Label("trust λ", "{:g}".format),
    "resource_limit": Label("resource limit", lambda share: str(Fraction(share)) if share else "none"),
    "forecast_error": Label("forecast error", "{:.0%}".format),
    "bounds": Label("L and U from", str),
}
"""For each field of a `Setting`."""


def describe(field: str, value: object) -> str:
    return f"{LABELS[field].name} {LABELS[field].show(value)}"


class Experiment(NamedTuple):
    name: str
    title: str
    base: Setting
    axes: dict[str, tuple[Any, ...]]
    """The fields that vary, and their values. Every combination is run."""
    systems: tuple[str, ...]
    spreads: tuple[Any, ...] = ()
    """The values of a lone axis for which the figure shows every job's ratio."""

    def settings(self) -> Iterator[Setting]:
        for values in product(*self.axes.values()):
            yield self.at(**dict(zip(self.axes, values, strict=True)))

    def at(self, **values: Any) -> Setting:
        return replace(self.base, **values)

    def outer_axes(self) -> list[str]:
        """The axes that `lines` leaves to the rows of a table, or to the panels and width of a figure."""
        return list(self.axes) if len(self.systems) > 1 else list(self.axes)[:-1]

    def lines(self, point: dict[str, Any]) -> dict[str, tuple[Setting, str]]:
        """What is compared at one point, by name: the systems or, if there is only one, the last axis's values."""
        if len(self.systems) > 1:
            return {system: (self.at(**point), system) for system in self.systems}
        field, values = list(self.axes.items())[-1]
        return {describe(field, value): (self.at(**point, **{field: value}), self.systems[0]) for value in values}

    def held_fixed(self) -> str:
        unused = () if "CarbonScaler" in self.systems else ("forecast_error",)
        fields = (field for field in LABELS if field not in (*self.axes, *unused))
        return ", ".join(describe(field, getattr(self.base, field)) for field in fields)


_MAIN = Setting()
_LIMITED = Setting(profile="P2", prediction_error=0.3, resource_limit=1 / 4)
_CONTINUOUS = ("RORO", "LACS", "OWT-pred", "Single Threshold", "Carbon Agnostic")
_DISCRETE = ("LACS", "D-LACS", "CarbonScaler")
_LIMITS = (1 / 8, 1 / 4, 1 / 2, 1)

EXPERIMENTS = (
    Experiment("main", "Every system in the main setting", _MAIN, {}, (OPTIMUM, *SYSTEMS)),
    Experiment("cmax", "A wider range of job lengths", _MAIN, {"cmax": (1, 2, 3, 4, 5, 6)}, _CONTINUOUS, (1, 3, 6)),
    Experiment("beta", "Dearer switching", _MAIN, {"beta": (0, 10, 20, 30, 40)}, _CONTINUOUS, (0, 20, 40)),
    Experiment(
        "prediction",
        "LACS with worse predictions, and more or less trust in them",
        _MAIN,
        {
            "cmax": (3, 6),
            "beta": (0, 10, 20, 40),
            "prediction_error": (0, 0.2, 0.4, 0.6, 0.8, 1),
            "trust": (0, 0.25, 0.5, 0.75, 1),
        },
        ("LACS",),
    ),
    Experiment(
        "forecast",
        "A worse forecast for CarbonScaler",
        _LIMITED,
        {"forecast_error": (0, 0.05, 0.1, 0.15, 0.2)},
        _DISCRETE,
        (0, 0.1, 0.2),
    ),
    Experiment(
        "limit", "More replicas allowed", _LIMITED, {"forecast_error": (0.1, 0.2), "resource_limit": _LIMITS}, _DISCRETE
    ),
    Experiment(
        "profiles",
        "D-LACS on jobs that scale well (P1) to badly (P6)",
        _LIMITED,
        {"resource_limit": _LIMITS, "profile": tuple(PROFILES)},
        ("D-LACS",),
    ),
    Experiment("bounds", "Where the price bounds come from", _MAIN, {"bounds": tuple(BoundsFrom)}, _CONTINUOUS),
)
