"""What `lacs assess` finds for a history of runs: `python -m benchmarks.assess HISTORY TRACE... [--scale]`

Every run has a 24 h deadline. With --scale it times the whole command on the first trace instead: on the history, and
on ten copies of it under other names.

On the KTH log, the price of being late was tuned on the even-numbered series in New South Wales, Britain and
California, and the factor on the longest run was tuned on the whole log.
"""

import csv
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from benchmarks.reference import read_grids
from lacs.simulator.assess.history import read_history
from lacs.simulator.assess.replay import assess

DEADLINE = "24h"
COPIES = 10


def quality(history, traces):
    series, rows = read_history(history, DEADLINE).series, []
    print("| Grid | Emissions ÷ the optimum | Saved | Runs late |\n|---|---|---|---|")
    for zone, trace in read_grids(traces).items():
        totals = assess(series, trace, longer=False).totals
        rows.append((totals.ratio_to_optimum, totals.saving, totals.late / totals.runs))
        print("| {} | {:.3f} | {:.1%} | {:.2%} |".format(zone, *rows[-1]), flush=True)
    print("| Mean | {:.4f} | {:.1%} | {:.2%} |".format(*map(fmean, zip(*rows, strict=True))))


def cpu_seconds(history, trace):
    command = [sys.executable, "-m", "lacs", "assess", f"--history={history}", f"--trace={trace}"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([*command, f"--deadline={DEADLINE}"], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def scale(history, trace):
    with history.open() as file:
        rows = list(csv.DictReader(file))
    once = cpu_seconds(history, trace)
    print(f"{len(rows):,} runs: {once:.0f} s of CPU", flush=True)
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(row | {"name": f"{row['name']}-{copy}"} for row in rows for copy in range(COPIES))
        file.flush()
        many = cpu_seconds(file.name, trace)
    print(f"{COPIES * len(rows):,} runs: {many:.0f} s of CPU, {many / once:.1f} times that")


if __name__ == "__main__":
    paths = [Path(argument) for argument in sys.argv[1:] if argument != "--scale"]
    if len(paths) < 2:
        sys.exit(__doc__)
    scale(*paths[:2]) if "--scale" in sys.argv else quality(paths[0], paths[1:])
