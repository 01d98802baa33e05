"""The CPU time of every command on a small and a large input, beside release 0.2.0's.

`demo`, `sandbox` and `run` go on until they are stopped, so only their help is timed. See `benchmarks.scale` too.
"""

import compileall
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import click
import yaml

from benchmarks.inputs import cron_jobs
from benchmarks.rig.stage import OPERATOR_NAMESPACE, Measured, new_namespace, operator_kubeconfig, stage, wait_until
from lacs.cli.main import COMMANDS
from lacs.model.times import format_time
from tests.support.labelled import set_clean_later
from tests.support.manifests import scaled_job, static_signal

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "af55257"
GRID = ROOT / "operator/lacs/providers/grids/US-CAL-CISO_2021H2.csv"
SMALL_CLUSTER = 5


class Case(NamedTuple):
    size: str
    words: str
    """`{side}` is `old` or `new`, so that each has objects of its own to change."""
    times: int = 3
    with_release: bool = True


class Readings(BaseHTTPRequestHandler):
    """Answers a range query as Prometheus does."""

    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        values = [[at, str(100 + at % 299)] for at in range(int(query["start"]), int(query["end"]), int(query["step"]))]
        data = {"resultType": "matrix", "result": [{"metric": {}, "values": values}]}
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps({"status": "success", "data": data}).encode())

    def log_message(self, *_):
        pass


def on_files(folder, history, trace):
    for count in (10, 200, 2000):
        (folder / f"{count}.yaml").write_text(yaml.safe_dump_all(cron_jobs(count)))
    server = HTTPServer(("127.0.0.1", 0), Readings)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    source = {"prometheus": {"url": f"http://127.0.0.1:{server.server_port}", "query": "intensity"}}
    (folder / "signal.yaml").write_text(yaml.safe_dump(static_signal("default", 200) | {"spec": source}))
    yield Case("", "--help")
    yield from (Case("", f"{name} --help") for name in COMMANDS)
    yield Case("10 CronJobs", "assess -f 10.yaml", 1)
    yield Case("200 CronJobs", "assess -f 200.yaml", 1)
    yield Case("2,000 CronJobs", "assess -f 2000.yaml", 1, with_release=False)
    if history:
        (folder / "few.csv").write_text("".join(history.read_text().splitlines(keepends=True)[:101]))
        yield Case("100 runs", f"assess --history few.csv --trace {trace} --deadline 24h", 1)
        yield Case("the whole history", f"assess --history {history} --trace {trace} --deadline 24h", 1)
    yield Case("a run a month", f"simulate {ROOT}/examples/reference.yaml --every 30d", 1)
    yield Case("a run a day", f"simulate {ROOT}/examples/reference.yaml --every 1d", 1)
    yield Case("half a year", f"trace show {GRID}")
    yield Case("the history's trace, as CSV", f"trace show {trace} -o csv")
    yield Case("a day", "trace fetch signal.yaml --days 1")
    yield Case("a year", "trace fetch signal.yaml --days 365", 1)
    yield Case("a region", "signal suggest --region eu-west-2")
    yield Case("one experiment", "study --no-figures --experiment main", 1)
    yield Case("every experiment", "study --no-figures", 1)


def on_cluster(large):
    """Yields once the operator has planned the jobs and stopped."""
    with stage() as (cluster, kube):
        set_clean_later(kube.within(OPERATOR_NAMESPACE), "default")
        operator = Measured(cluster, timeline=cluster.node.timeline, kubeconfig=operator_kubeconfig(cluster))
        operator.start()
        for count in (SMALL_CLUSTER, large):
            for side in ("old", "new"):
                within = new_namespace(kube, f"{side}-{count}")
                for number in range(count):
                    within.create(scaled_job(f"job-{number}"))
        wait_until(lambda: within.status("CarbonScaledJob", f"job-{large - 1}").get("reason"), "the last job's status")
        operator.wait_until_quiet()
        operator.stop()
        os.environ["KUBECONFIG"] = str(cluster.kubeconfig)
        since = format_time(time.time())
        yield Case("", f"wait --check --since {since} --max-delay 12h")
        for count in (SMALL_CLUSTER, large):
            size, where = f"{count} jobs", f"-n {{side}}-{count}"
            for words in ("explain job-0", "plan", "report", "extend job-0 --by 1h", "watchdog", "pause", "resume"):
                yield Case(size, f"{words} {where}")
            yield Case(size, f"start job-0 {where}", 1)
            yield Case(size, f"start --all {where}", 1)
            yield Case(size, f"release --all {where}", 1)


def cpu_seconds(source, words, folder):
    """None if it fails, as a command does that the release lacks."""
    environment = os.environ | {"PYTHONPATH": str(source)}
    command = [sys.executable, "-m", "lacs", *words.split()]
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as child:
        _, status, usage = os.wait4(child.pid, 0)
    return usage.ru_utime + usage.ru_stime if os.waitstatus_to_exitcode(status) in (0, os.EX_TEMPFAIL) else None


def least_seconds(case, side, folder):
    first = cpu_seconds(folder / side / "operator", words := case.words.format(side=side), folder)
    return first and min(
        (first, *(cpu_seconds(folder / side / "operator", words, folder) or first for _ in range(case.times - 1)))
    )


@click.command(help=__doc__)
@click.option("--history", type=click.Path(exists=True, resolve_path=True, path_type=Path), help="Past runs, as CSV.")
@click.option("--trace", type=click.Path(exists=True, resolve_path=True), default=GRID, help="The grid under them.")
@click.option("--jobs", type=click.IntRange(SMALL_CLUSTER + 1), default=500, help="In the large namespace.")
@click.option("--only", metavar="PATTERN", default="", help="Only the commands that match.")
@click.option("--part", type=click.Choice(["files", "cluster"]), multiple=True, default=["files", "cluster"])
def main(history, trace, jobs, only, part):
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), []
        subprocess.run(
            ["git", "archive", "--prefix=old/", f"-o{name}/old.tar", RELEASE, "operator"], cwd=ROOT, check=True
        )
        shutil.unpack_archive(folder / "old.tar", folder, filter="data")
        shutil.copytree(ROOT / "operator", folder / "new/operator")
        compileall.compile_dir(folder, quiet=1)  # As an install does.
        parts = {"files": on_files(folder, history, trace), "cluster": on_cluster(jobs)}
        print("| Command | Input | 0.2.0, CPU s | Now | Times faster |\n|---|---|---|---|---|")
        for case in (case for each in part for case in parts[each] if re.search(only, case.words)):
            old = least_seconds(case, "old", folder) if case.with_release else None
            new, title = least_seconds(case, "new", folder), re.sub(r" (\S*/\S*|-n .*|--since .*)", "", case.words)
            figures = [
                f"{old:.2f}" if old else "-",
                f"{new:.2f}" if new else "failed",
                f"{old / new:.1f}" if old and new else "-",
            ]
            print(f"| `{title}` | {case.size} | {' | '.join(figures)} |", flush=True)
            rows.append((new or 0.0, title, case.size))
    if rows:
        print("\nThe slowest is `{1}` on {2}, at {0:.1f} s.".format(*max(rows)))


if __name__ == "__main__":
    main()
