"""The SparkApplication, which is always refused."""

from typing import NoReturn

from lacs.model.errors import LacsError
from lacs.model.manifest import Manifest, Ref
from lacs.model.reasons import ReasonMessage
from lacs.workloads.contract import Place, Target


class SparkApplication:
    def companion(self, manifest: Manifest) -> Place | None:
        return None

    def refusal(self, target: Target) -> ReasonMessage:
        return ReasonMessage(
            "RestartsOnChange",
            f"{Ref.of(target.manifest)} would start over each time that it was resized or suspended. "
            "Leave it unsteered, or run its work as a Job.",
        )

    def _refuse(self, target: Target, *args: object, **kwargs: object) -> NoReturn:
        raise LacsError(*self.refusal(target))

    read = pods = original = resize = restore = _refuse
