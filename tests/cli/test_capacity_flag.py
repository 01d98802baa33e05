"""--capacity, for `lacs simulate` and `lacs assess`."""

import json
from itertools import pairwise
from pathlib import Path

import pytest

from lacs.model.times import DAY, HOUR, format_time, parse_time

REFERENCE = Path(__file__).resolve().parents[2] / "examples/reference.yaml"
DAY_ONE = parse_time("2021-08-10T00:00:00Z")
HOURS = (5, 0, 0, 0, 2, 1)


@pytest.fixture
def simulate(lacs, tmp_path):
    def run(*flags, hours=16):
        rows = (f"{format_time(DAY_ONE + start * HOUR)},{hours}" for start in HOURS)
        (tmp_path / "runs.csv").write_text("\n".join(["start,length_hours", *rows]))
        return lacs("simulate", REFERENCE, "--runs", tmp_path / "runs.csv", "--policy=Lookahead", "-ojson", *flags)

    return run


def test_the_runs_share_the_limit_and_keep_their_order(simulate):
    alone, shared = (json.loads(simulate(*flags).out) for flags in ((), ("--capacity=pods=10",)))
    runs, summary = shared["policies"]["Lookahead"]["runs"], shared["policies"]["Lookahead"]["summary"]
    assert shared.keys() == alone.keys() and runs[0].keys() == alone["policies"]["Lookahead"]["runs"][0].keys()
    assert [(parse_time(run["start"]) - DAY_ONE) / HOUR for run in runs] == list(HOURS)
    by_hour = [[0] * start + run["replicas"] + [0] * 30 for start, run in zip(HOURS, runs, strict=True)]
    assert max(map(sum, zip(*by_hour, strict=False))) == 10
    emitted, least = (sum(run[key] for run in runs) for key in ("emissionsGrams", "optimumGrams"))
    assert (summary["missedDeadlines"], summary["ratioToOptimum"]) == (0, pytest.approx(emitted / least))
    assert sum(run["optimumGrams"] for run in alone["policies"]["Lookahead"]["runs"]) < least < emitted


def test_a_limit_that_never_binds_changes_no_size_and_no_optimum(simulate):
    alone, shared = (
        json.loads(simulate(*flags).out)["policies"]["Lookahead"]["runs"] for flags in ((), ("--capacity=pods=96",))
    )
    assert [run["replicas"] for run in shared] == [run["replicas"] for run in alone]
    assert [run["optimumGrams"] for run in shared] == pytest.approx([run["optimumGrams"] for run in alone])


def test_late_runs_go_on_until_they_are_done(simulate):
    found = json.loads(simulate("--capacity=pods=3", hours=24).out)["policies"]["Lookahead"]
    assert (found["summary"]["missedDeadlines"], found["summary"]["ratioToOptimum"]) == (3, None)
    assert all(sum(run["replicas"]) >= 24 for run in found["runs"])


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ("32", "RESOURCE=AMOUNT"),
        ("pods=-1", "RESOURCE=AMOUNT"),
        ("pods=nan", "RESOURCE=AMOUNT"),
        ("gpu=1", "nvidia.com/gpu=8"),
        ("pods=0", "above 0"),
        ("pods=2,pods=3", "twice"),
        ("pods=0.5", "needs pods=1 to run at all"),
        ("cpu=4", "which no job requests"),
    ],
)
def test_a_limit_that_cannot_work_is_refused(simulate, limit, words):
    assert words in simulate(f"--capacity={limit}").refusal


def test_assess_queues_runs_with_and_without_lacs(lacs, tmp_path):
    rows = (f"{name},{format_time(DAY_ONE + day * DAY)},10800" for day in range(8) for name in "abc")
    (tmp_path / "history.csv").write_text("\n".join(["name,submitted,duration_seconds", *rows]))
    alone, shared = (
        json.loads(lacs("assess", "--history", tmp_path / "history.csv", "--deadline=23h", "-ojson", *flags).out)
        for flags in ((), ("--capacity=pods=1",))
    )
    assert [run["name"] for run in shared["runs"]] == list("abc") * 8
    starts = sorted(parse_time(run["start"]) for run in shared["runs"])
    assert min(later - earlier for earlier, later in pairwise(starts)) >= 3 * HOUR
    summary = shared["summary"]
    assert summary["missedDeadlines"] == summary["missedWithoutLacs"] == 0
    assert (
        alone["summary"]["optimumGrams"]
        < summary["optimumGrams"]
        < summary["emissionsGrams"]
        < summary["baselineGrams"]
    )
