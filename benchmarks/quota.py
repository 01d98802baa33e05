"""Five jobs under a limit that fits one, on a real control plane in real time: `python -m benchmarks.quota [--kill]`

Each has 12 items of 5 s, cmax 70s and a deadline of 150s, and the grid stays at its upper bound. With --kill the leader
is killed 30 s in, and a standby takes over once the Lease has run out.
"""

import argparse
import time

from benchmarks.rig.stage import OPERATOR_NAMESPACE, stage
from lacs.model.times import parse_time
from tests.support.crowds import CASES, SIGNAL, Crowds
from tests.support.jobs import DIRTY
from tests.support.manifests import static_signal
from tests.support.operators import Operator

KILL_AFTER_SECONDS = 30


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kill", action="store_true")
    parser.add_argument("--interval", default="5s")
    arguments = parser.parse_args()
    with stage() as (cluster, admin):
        admin.create(static_signal(SIGNAL, DIRTY))
        flags = f"--operator-namespace={OPERATOR_NAMESPACE}", "--leader-elect"
        operators = [Operator(cluster, *flags, timeline=cluster.node.timeline, webhook=True)]
        operators[0].start()
        crowds = Crowds(admin, "crowd", interval=arguments.interval)
        for case in CASES:
            getattr(crowds, case)()
        if arguments.kill:
            began = time.monotonic()
            operators.append(Operator(cluster, *flags, timeline=cluster.node.timeline))
            operators[1].start()
            time.sleep(max(began + KILL_AFTER_SECONDS - time.monotonic(), 0))
            operators[0].kill()
        print("| Limit | On time | Least time to spare | Most pods at once | Pods refused | Work lost |")
        print("|---|---|---|---|---|---|")
        for case in CASES:
            ended = crowds.outcome(case)
            spare = min(parse_time(each["deadlineTime"]) - parse_time(each["completionTime"]) for each in ended)
            met, lost = (
                sum(each["deadlineMet"] for each in ended),
                sum(each.get("workLostSeconds", 0) for each in ended),
            )
            counts = f"{crowds.most_at_once(case)} | {len(crowds.refusals(case))}"
            print(f"| {case} | {met} of 5 | {spare:.0f} s | {counts} | {lost:.0f} s |", flush=True)


if __name__ == "__main__":
    main()
