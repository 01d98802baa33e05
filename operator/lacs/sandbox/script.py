"""What a simulated pod does, read from its annotations."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeVar

from lacs.api.durations import parse_duration
from lacs.model.manifest import GROUP, Manifest, dig

ANNOTATION_PREFIX = f"sandbox.{GROUP}/"
_T = TypeVar("_T")


@dataclass(frozen=True, slots=True)
class Script:
    work_seconds: float = math.inf
    shared_work_seconds: float = math.inf
    """The pods of one owner drain this queue together, and all end when it is empty."""
    startup_seconds: float = 0.0
    shutdown_seconds: float = 0.0
    exit_code: int = 0
    pending: bool = False
    capacity: float = math.inf
    """The most pods of one owner that fit on the node."""
    problem: str = ""

    @classmethod
    def of(cls, pod: Manifest) -> Self:
        """A malformed annotation gives a pod that fails at once, and says why."""
        annotations = dig(pod, "metadata", "annotations") or {}

        def read(key: str, parse: Callable[[str], _T], default: _T) -> _T:
            text = annotations.get(ANNOTATION_PREFIX + key)
            try:
                return default if text is None else parse(text)
            except ValueError as error:
                raise ValueError(f"annotation {ANNOTATION_PREFIX}{key}: {error}") from error

        try:
            return cls(
                work_seconds=read("work", parse_duration, math.inf),
                shared_work_seconds=read("shared-work", parse_duration, math.inf),
                startup_seconds=read("startup", parse_duration, 0.0),
                shutdown_seconds=read("shutdown", parse_duration, 0.0),
                exit_code=read("exit-code", _count, 0) % 256,
                pending=read("pending", _flag, False),
                capacity=read("capacity", _count, math.inf),
            )
        except ValueError as error:
            return cls(work_seconds=0.0, exit_code=1, problem=str(error))


def _count(text: str) -> int:
    if not text.isdecimal():
        raise ValueError(f"{text!r} is not a whole number")
    return int(text)


def _flag(text: str) -> bool:
    if text not in ("true", "false"):
        raise ValueError(f"{text!r} is neither true nor false")
    return text == "true"
