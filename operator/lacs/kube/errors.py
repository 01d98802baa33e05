"""What can go wrong with a request to the API server."""

from lacs.model.errors import LacsError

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
