"""Which packaged grid the user's jobs run on: by their CarbonSignal, their nodes' region or their time zones."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from lacs.api.cron_times import time_zone_of
from lacs.api.deadlines import is_zone
from lacs.api.signal import SOURCES
from lacs.model.manifest import NODE, SIGNAL, Manifest, dig
from lacs.model.text import quoted
from lacs.providers.grids import DEFAULT_GRID, GRIDS, Grid
from lacs.providers.regions import GRID_OF, place_of

# A source with its place, a cloud's region, or a time zone. The clock of each grid comes first.
_PLACES = {
    "california": "America/Los_Angeles|US/Pacific|caiso.*|US-CAL-CISO",
    "germany": "Europe/Berlin|Europe/Busingen|de",
    "pjm": "America/New_York|US/Eastern|pjm.*|US-MIDA-PJM|us-east-[12]|us-east[45]|eastus2?|northcentralus",
    "texas": "America/Chicago|US/Central|ercot.*|US-TEX-ERCO",
}
_PLACE_FIELDS = ("zone", "region", "country", "location")
_NO_PLACE = ("static", "trace", "prometheus", "azureConfigMap")
_ANY_DAY = datetime(2021, 9, 1, tzinfo=UTC)


class GridChoice(NamedTuple):
    grid: Grid
    why: str
    """One or two sentences."""
    is_example: bool


def choose_grid(manifests: Sequence[Manifest], time_zone: str | None = None) -> GridChoice:
    """The best clue decides, even where lacs has no recording of that place."""
    signals = [each for each in manifests if each.get("kind") == SIGNAL.name]
    signals = [each for each in signals if dig(each, "metadata", "name") == "default"] or signals
    regions = (place_of(each) for each in manifests if each.get("kind") == NODE.name)
    zones = [zone for zone in (*map(time_zone_of, manifests), time_zone) if zone and _is_local(zone)]
    clues = {
        "the CarbonSignal for": _commonest(place for each in signals for place in _signal_place(each)),
        "the nodes' region": _commonest(regions),
        "the time zone": (zone := _commonest(zones)),
    }
    clue, place = next(((f"{what} {quoted(place)}", place) for what, place in clues.items() if place), ("", ""))
    if grid := _grid_at(place):
        return GridChoice(grid, f"That goes by {clue}. If it is wrong, give --signal or --trace.", is_example=False)
    grid = min(GRIDS, key=lambda grid: _hours_apart(grid, zone)) if zone else DEFAULT_GRID
    cause = f"lacs has no recording for {clue}" if clue else "nothing shows where these jobs run"
    name = str(dig(signals[0], "metadata", "name")) if signals else ""
    remedy = (
        f"--signal {name}"
        if re.fullmatch(r"[-.a-z0-9]{1,63}", name)
        else "--grid NAME, --trace FILE, or --signal with the file that `lacs signal suggest` prints"
    )
    return GridChoice(grid, f"{grid.title} is only an example: {cause}. For your grid, give {remedy}.", is_example=True)


def _commonest(places: Iterable[str]) -> str:
    return next((place for place, _ in Counter(filter(None, places)).most_common(1)), "")


def _is_local(zone: str) -> bool:
    return "/" in zone and not zone.startswith("Etc/") and is_zone(zone)


def _signal_place(signal: Manifest) -> Iterator[str]:
    for source in SOURCES:
        if isinstance(settings := dig(signal, "spec", source), dict):
            place = next(filter(None, map(settings.get, _PLACE_FIELDS)), "" if source in _NO_PLACE else source)
            yield str(place)


def _grid_at(place: str) -> Grid | None:
    if feed := GRID_OF.get(place.lower()):
        place = dict(feed.settings).get("country", feed.source)
    return next((grid for grid in GRIDS if re.fullmatch(_PLACES[grid.name], place, re.IGNORECASE)), None)


def _hours_apart(grid: Grid, zone: str) -> float:
    """An example on a like clock has the sun at about the right hours."""
    clocks = (_ANY_DAY.astimezone(ZoneInfo(each)) for each in (_PLACES[grid.name].partition("|")[0], zone))
    theirs, ours = (each.hour + each.minute / 60 for each in clocks)
    return min((theirs - ours) % 24, (ours - theirs) % 24)
