"""An experiment's results as rows: all of them for a file, and the means for a terminal."""

from collections.abc import Iterator
from itertools import product

from lacs.simulator.study.experiments import LABELS, Experiment
from lacs.simulator.study.scores import Scores


def every_result(experiment: Experiment, scores: Scores) -> Iterator[list[object]]:
    """The header comes first."""
    yield [*LABELS, "system", "mean_ratio", "p95_ratio", "worst_ratio", "saving"]
    for setting, system in product(experiment.settings(), experiment.systems):
        score = scores[setting][system]
        figures = (f"{figure:.4f}" for figure in (score.mean, score.p95, score.worst, score.saving))
        yield [*(getattr(setting, field) for field in LABELS), system, *figures]


def summary(experiment: Experiment, scores: Scores) -> Iterator[list[str]]:
    """The header comes first. Columns are the systems or, if there is only one, the values of the last axis."""
    if not experiment.axes:
        yield ["system", "mean", "95th percentile", "worst", "saving"]
        for system, score in scores[experiment.base].items():
            yield [system, f"{score.mean:.3f}", f"{score.p95:.3f}", f"{score.worst:.3f}", f"{score.saving:.1%}"]
        return
    fields = experiment.outer_axes()
    yield [*(LABELS[field].name for field in fields), *experiment.lines({})]
    for values in product(*(experiment.axes[field] for field in fields)):
        point = dict(zip(fields, values, strict=True))
        means = (scores[setting][system].mean for setting, system in experiment.lines(point).values())
        yield [*(LABELS[field].show(value) for field, value in point.items()), *(f"{mean:.3f}" for mean in means)]
