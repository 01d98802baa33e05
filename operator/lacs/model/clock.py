"""How the operator's time relates to the wall clock."""

from dataclasses import dataclass

from lacs.model.times import Instant


@dataclass(frozen=True, slots=True)
class Timeline:
    """The wall clock itself by default. The demo and the tests make `wall_origin` read as `origin`, and speed it up."""

    wall_origin: Instant = 0.0
    origin: Instant = 0.0
    speed: float = 1.0

    def at(self, wall: Instant) -> Instant:
        return self.origin + (wall - self.wall_origin) * self.speed

    def wall(self, at: Instant) -> Instant:
        return self.wall_origin + (at - self.origin) / self.speed

    def encode(self) -> str:
        """The value of `lacs run --timeline`."""
        return f"{self.wall_origin!r},{self.origin!r},{self.speed!r}"

    @classmethod
    def decode(cls, text: str) -> "Timeline":
        wall_origin, origin, speed = map(float, text.split(","))
        if not speed > 0:
            raise ValueError("the speed must be above 0")
        return cls(wall_origin, origin, speed)
