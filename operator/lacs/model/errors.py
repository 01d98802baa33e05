"""The error that a user can act on."""


class LacsError(Exception):
    """`reason` is a CamelCase word for a condition; `message` names the cause and the remedy, and holds no secret."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(reason, message)
        self.reason = reason
        self.message = message

    def __str__(self) -> str:
        return self.message
