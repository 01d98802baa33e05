"""Runs the systems on the jobs, and scores them against the optimum."""

from typing import NamedTuple, TypeAlias

import numpy as np

from lacs.algorithm.online import Instance, cost
from lacs.algorithm.systems import schedule
from lacs.model.series import Floats
from lacs.simulator.optimum import MOST_PIECES, Hindsight, Pieces, solve
from lacs.simulator.study.experiments import OPTIMUM, PROFILES, Setting
from lacs.simulator.study.jobs import DEADLINE_HOURS, Jobs, profile_of


class Score(NamedTuple):
    ratios: Floats
    """Each job's cost over its optimum."""
    saving: float
    """The mean over jobs of the share of Carbon Agnostic's cost that was avoided."""

    @property
    def mean(self) -> float:
        return float(self.ratios.mean())

    @property
    def p95(self) -> float:
        return float(np.percentile(self.ratios, 95))

    @property
    def worst(self) -> float:
        return float(self.ratios.max())


Scores: TypeAlias = dict[Setting, dict[str, Score]]
"""For each setting of an experiment, and each system."""


class Scorer:
    """Keeps the optima, which take most of the time and which many settings share."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._yardsticks: dict[Setting, tuple[Floats, Floats]] = {}

    def score(self, setting: Setting, systems: tuple[str, ...]) -> dict[str, Score]:
        instances = self._jobs.instances(setting)
        problem = Setting(setting.profile, setting.cmax, setting.beta, resource_limit=setting.resource_limit)
        if problem not in self._yardsticks:
            self._yardsticks[problem] = self._optima(problem), _costs("Carbon Agnostic", instances, setting.beta)
        optima, agnostic = self._yardsticks[problem]
        costs = {name: optima if name == OPTIMUM else _costs(name, instances, setting.beta) for name in systems}
        return {name: Score(paid / optima, float(np.mean(1 - paid / agnostic))) for name, paid in costs.items()}

    def _optima(self, setting: Setting) -> Floats:
        hours = np.ones(DEADLINE_HOURS)
        runs = [
            Hindsight(intensities, hours, length, setting.beta)
            for intensities, length in zip(self._jobs.intensities, self._jobs.lengths(setting.cmax), strict=True)
        ]
        return np.array([best.cost if best else np.nan for best in solve(runs, _tangents(setting))])


def _costs(system: str, instances: list[Instance], beta: float) -> Floats:
    """At the true `beta`, even where a system had to plan with a clamped one."""
    return np.array([cost(schedule(system, job), job.intensities, job.profile, beta) for job in instances])


def _tangents(setting: Setting) -> Pieces:
    """Tangents lie under the curve, so the optimum stays a lower bound. They crowd where rates are low."""
    a, most = PROFILES[setting.profile], min(profile_of(setting).max_work, setting.cmax)
    touches = most * np.linspace(0, 1, MOST_PIECES if a else 1) ** 1.5
    widths = np.diff(np.concatenate([[0], (touches[:-1] + touches[1:]) / 2, [most]]))
    return Pieces(widths, widths * (1 + 2 * a * touches), widths)
