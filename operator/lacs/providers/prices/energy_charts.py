"""Europe's day-ahead prices, from Fraunhofer ISE's Energy-Charts."""

from lacs.model.manifest import dig
from lacs.model.price import DAY_AHEAD_NOTICE_SECONDS
from lacs.model.signal import HISTORY_SECONDS
from lacs.model.times import DAY, MINUTE, Instant
from lacs.providers.energy_charts import columns, deprecation
from lacs.providers.http import Http
from lacs.providers.replies import PER_MWH, Json, reading, usable
from lacs.providers.source import Failure, Report, Source, SourceError, as_series


def parse(body: Json) -> Report:
    readings = usable(reading(*row, unit=PER_MWH) for row in columns(body, "price"))
    if str(dig(body, "unit")).replace(" ", "") != "EUR/MWh":
        raise SourceError(Failure.WRONG_UNIT, "The prices are not in EUR/MWh. Check the biddingZone and the url.")
    notices = [deprecation(body)]
    if "CC BY" not in str(dig(body, "license_info")):
        notices.append("Energy-Charts does not offer this zone's prices under CC BY. Check that you may use them.")
    return Report(readings, as_series(readings), notice=" ".join(filter(None, notices)))


class EnergyChartsPrices(Source):
    refresh_seconds = 30 * MINUTE
    quiet_seconds = MINUTE + 1
    notice_seconds = DAY_AHEAD_NOTICE_SECONDS

    def __init__(self, http: Http, bidding_zone: str) -> None:
        self._http = http
        self._zone = bidding_zone
        self._answered_at: Instant = 0.0

    async def latest(self, now: Instant) -> Report:
        # One request also brings the history, since only two a minute are allowed.
        start = max(now - HISTORY_SECONDS, self._answered_at - DAY)
        query = {"bzn": self._zone, "start": f"{start:.0f}", "end": f"{now + 2 * DAY:.0f}"}
        report = await self._http.get("/price", parse, query)
        if report.readings:
            self._answered_at = min(now, report.readings[-1].end)
        return report
