"""The operator's log: a line of text or of JSON for each record, on standard error."""

import json
import logging

from lacs.model.times import format_time


class _Formatter(logging.Formatter):
    """A record with `extra={"fields": ...}` is data for programs, and is JSON in either format."""

    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time, level, message = format_time(record.created), record.levelname.lower(), record.getMessage()
        trace = self.formatException(record.exc_info) if record.exc_info else ""
        fields = getattr(record, "fields", {})
        if self._as_json or fields:
            line = {"time": time, "level": level, "message": message} | fields
            return json.dumps(line | {"trace": trace} if trace else line)
        return f"{time} {level} {' '.join(message.splitlines())}\n{trace}".rstrip()


def set_up_logging(level: str, form: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(as_json=form == "json"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("lacs").setLevel(level.upper())
    # kopf logs each retry of a request, with aiohttp's errors, which can hold the Authorization header.
    logging.getLogger("kopf").setLevel(logging.CRITICAL + 1)
