"""The recorded grids that come with lacs. NOTICE has their credit and licence."""

from dataclasses import replace
from importlib.resources import files
from typing import NamedTuple

from lacs.providers.traces import Trace, TraceOptions, parse_trace

CREDIT = "direct emissions, July to December 2021, from DACF by Maji, Sitaraman and Shenoy"


class Grid(NamedTuple):
    name: str
    title: str
    zone: str

    def read(self, *, with_forecast: bool = True) -> Trace:
        data = files(__name__).joinpath(f"{self.zone}_2021H2.csv").read_bytes()
        options = TraceOptions(column="intensity", forecast_column="forecast" if with_forecast else "none")
        notes = (f"The grid is {self.title}: {CREDIT}.",)
        return replace(parse_trace(data, self.name, options), zone=self.title, basis="direct", notes=notes)


GRIDS = (
    Grid("california", "California", "US-CAL-CISO"),
    Grid("germany", "Germany", "DE"),
    Grid("pjm", "PJM (eastern US)", "US-MIDA-PJM"),
    Grid("texas", "Texas", "US-TEX-ERCO"),
)
DEFAULT_GRID = GRIDS[0]


def find_grid(name: str) -> Grid | None:
    """By its name or its zone, in any case."""
    return next((grid for grid in GRIDS if name.lower() in (grid.name, grid.zone.lower())), None)
