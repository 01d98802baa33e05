"""What can go wrong with a request to the API server."""

from lacs.model.errors import LacsError

WATCH_FAILED = "WatchFailed"
_REASONS = {
    0: "ApiUnreachable",
    401: "Unauthorized",
    403: "Forbidden",
    404: "NotFound",
    409: "Conflict",
    422: "Invalid",
}


class ApiError(LacsError):
    """`status` is the HTTP status, or 0 if no answer came."""

    def __init__(self, status: int, message: str, retry_after_seconds: float = 0.0) -> None:
        super().__init__(_REASONS.get(status, "ApiError"), message)
        self.status = status
        self.retry_after_seconds = retry_after_seconds

    @property
    def transient(self) -> bool:
        """The same request may well succeed a moment later."""
        return self.status in (0, 401, 408, 409, 410, 429) or self.status >= 500


class UnknownKind(ApiError):
    def __init__(self, message: str) -> None:
        super().__init__(404, message)
        self.reason = "UnknownKind"


def is_retried(error: LacsError) -> bool:
    """A caller should back off and try again, rather than report it: it is passing, or the object has just gone."""
    return error.reason in ("NotFound", WATCH_FAILED) or (isinstance(error, ApiError) and error.transient)
