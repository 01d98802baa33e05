"""The base of the kinds that can wait before their start, and would lose their work if paused after it."""

from abc import ABC

from lacs.model.manifest import Ref
from lacs.model.reasons import ReasonMessage
from lacs.workloads.contract import Target
from lacs.workloads.suspendable import Suspendable


class StartOnly(Suspendable, ABC):
    """Only a labelled run is steered, since only that is held from its creation."""

    resumed = None

    def refusal(self, target: Target) -> ReasonMessage:
        return ReasonMessage(
            "RestartsOnChange",
            f"{Ref.of(target.manifest)} would start over, or be refused, if it were resized or suspended. "
            "To let lacs choose its start, create it with the label lacs.dev/deadline instead.",
        )
