"""The times that a cron line means, read as a Kubernetes CronJob reads it."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Self
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError

from lacs.model.errors import LacsError
from lacs.model.times import Instant

_MACROS = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
_FORM = 'Write minute, hour, day of month, month and day of week, as in "0 18 * * 1-5", or a macro such as @daily.'


@dataclass(frozen=True, slots=True)
class Schedule:
    """A fixed time that the clocks skip falls at the jump, and one that they repeat falls only the first time."""

    expression: str
    zone: ZoneInfo

    @classmethod
    def parse(cls, line: str, time_zone: str) -> Self:
        """Raises LacsError naming `spec.schedule`."""
        fields = _MACROS.get(line.strip().lower(), line).replace("?", "*").split()
        if "TZ=" in line:
            raise _refusal(line, "names a time zone. Put that in spec.timeZone.")
        if len(fields) != 5:
            raise _refusal(line, f"does not have five fields. {_FORM}")
        fields[2], fields[4] = _spell_out_step(fields[2], "1", "31"), _spell_out_step(fields[4], "0", "6")
        schedule = cls(" ".join(fields), ZoneInfo(time_zone))
        try:
            schedule.next_after(0)
        except (CronSimError, AssertionError) as error:  # cronsim asserts on a step after `#` or `L`.
            raise _refusal(line, f"has a {str(error).lower() or 'bad step'}. {_FORM}") from None
        return schedule

    def next_after(self, at: Instant) -> Instant:
        # In the hour that the clocks repeat, cronsim first offers times from the hour's first pass.
        for moment in CronSim(self.expression, datetime.fromtimestamp(at // 1, self.zone)):
            if moment.timestamp() > at:
                return moment.timestamp()
        raise _refusal(self.expression, "never comes round. Check its days and months.")

    def latest(self, after: Instant, until: Instant) -> Instant | None:
        """The last time later than `after` and no later than `until`. It bisects, so a long outage costs little."""
        found, limit = None, until
        while (following := self.next_after(after)) <= until:
            middle = (following + limit) / 2
            if (beyond := self.next_after(middle)) <= until:
                found = after = max(beyond, following)
            else:
                found, after, limit = following, following, middle
        return found


def _spell_out_step(field: str, first: str, last: str) -> str:
    """For a CronJob `*/2` restricts the day, so that either day field may match, and `1/2` stops at Saturday."""
    field = re.sub(r"\*/(?!1\b)", f"{first}-{last}/", field)
    return re.sub(r"(^|,)([0-6]|[A-Za-z]{3})/", rf"\1\2-{last}/", field)


def _refusal(line: str, problem: str) -> LacsError:
    return LacsError("InvalidSchedule", f"spec.schedule: {line!r} {problem}")
