"""What a limit may look at."""

from typing import NamedTuple

from lacs.engine.deadline import Budget
from lacs.model.job import Interruptible, JobSpec
from lacs.model.observation import Observation
from lacs.model.scaling import Sizes
from lacs.model.state import JobState


class Facts(NamedTuple):
    spec: JobSpec
    state: JobState
    seen: Observation
    sizes: Sizes
    budget: Budget
    interruptible: Interruptible
    new_proposal: bool
    """The policy was asked in this step. Otherwise the proposal is the one stored for the interval."""
