"""What a schedule tells each run about the runs before it. Lengths are seconds of work on one replica."""

from collections.abc import Sequence
from statistics import median

from lacs.model.manifest import GROUP, Manifest, dig

ANNOTATION = f"{GROUP}/past-work-seconds"
KEPT = 20
_LONGEST_SECONDS = 1e15


def predict(lengths: Sequence[float]) -> float:
    """The median, so that one freak run does not move the next."""
    return median(lengths)


def annotations(lengths: Sequence[float]) -> dict[str, str]:
    return {ANNOTATION: ",".join(f"{length:.3f}" for length in lengths)}


def read(manifest: Manifest) -> tuple[float, ...]:
    """Nothing if the annotation is damaged: it is only a hint, and must never stop a run."""
    text = dig(manifest, "metadata", "annotations", ANNOTATION)
    if not isinstance(text, str):
        return ()
    try:
        lengths = tuple(map(float, text.rsplit(",", KEPT)[-KEPT:]))
    except ValueError:
        return ()
    return lengths if all(0 < length < _LONGEST_SECONDS for length in lengths) else ()
