"""The CPU time of one D-LACS decision, message included. Run: python benchmarks/decisions.py"""

import platform
from time import process_time

import numpy as np

from lacs.engine.policies.dlacs import decide
from lacs.engine.policies.situation import Situation
from lacs.model.job import JobSpec
from lacs.model.scaling import Scaling, Sizes
from lacs.model.signal import Bounds, SignalView
from lacs.model.times import DAY, HOUR

DECISIONS = 2000
TARGET_MS = {8: 1, 1000: 5}


def situations(max_replicas: int, case: str) -> list[Situation]:
    """Three hours of work at full size at the most, and intensities from all over the bounds."""
    rng = np.random.default_rng(0)
    made = []
    for _ in range(DECISIONS):
        # A new job has a profile and bounds of its own, so that no cache can help.
        unique = rng.uniform(0.9, 1.1) if case == "new job" else 1.0
        scaling = Scaling(unique * 0.128 / max_replicas)
        sizes = Sizes.of(range(max_replicas + 1), scaling)
        cmax = 3 * HOUR * sizes.speeds[-1]
        spec = JobSpec(
            created=0,
            deadline=DAY,
            cmin_seconds=cmax / 3,
            cmax_seconds=cmax,
            max_replicas=max_replicas,
            scaling=scaling,
        )
        waiting = case == "waiting"
        made.append(
            Situation(
                spec=spec,
                now=0,
                slot_end=HOUR,
                finish_by=DAY,
                signal=SignalView(),
                g_per_kwh=rng.uniform(250 if waiting else 100, 400),
                mean_g_per_kwh=250,
                bounds=Bounds(100 * unique, 400),
                sizes=sizes,
                replicas=0 if waiting else int(rng.integers(max_replicas + 1)),
                done_seconds=0 if waiting else rng.uniform(0, 0.6 * cmax),
                cmax_seconds=cmax,
                prediction_seconds=0.6 * cmax,
            )
        )
    return made


def main() -> None:
    print(f"Python {platform.python_version()} on {platform.machine()}; mean CPU time of {DECISIONS:,} decisions")
    for max_replicas, target_ms in TARGET_MS.items():
        for case in ("waiting", "running", "new job"):
            asked = situations(max_replicas, case)
            began = process_time()
            for situation in asked:
                decide(situation)
            ms = (process_time() - began) / DECISIONS * 1000
            print(f"{max_replicas:>5,} replicas, {case:<8} {ms:7.3f} ms  (target: under {target_ms} ms)")


if __name__ == "__main__":
    main()
