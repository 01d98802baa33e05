import csv
import re
import subprocess
import sys

import numpy as np
import pytest

from lacs.cli import extras
from lacs.model.times import HOUR, format_time, parse_time
from lacs.sandbox.demo.job import SETTINGS
from tests.support.grids import START, hourly, solar, write_csv


def test_the_demo_ends_on_a_saving_and_its_emissions_match_the_pods(tmp_path):
    series = hourly(solar()).series
    write_csv(tmp_path / "grid.csv", series)
    flags = ["--trace=grid.csv", f"--start={format_time(START + 6 * HOUR)}", "--speed=600", "--pods=pods.csv"]
    result = subprocess.run(
        [sys.executable, "-m", "lacs", "demo", *flags], cwd=tmp_path, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr
    grams = {name: int(text.replace(",", "")) for name, text in re.findall(r"^(\w+) +([\d,]+) g", result.stdout, re.M)}
    _, *pods = csv.reader((tmp_path / "pods.csv").read_text().splitlines())
    exposure = sum(series.totals(np.array([parse_time(start), parse_time(end)]))[0][0] for _, start, end in pods)
    assert grams["Emissions"] == pytest.approx(exposure * SETTINGS["powerWatts"] / 3.6e6, rel=0.05)
    assert grams["Saved"] > 0 and result.stdout.count("before its deadline") == 2
    assert re.search(r"nightly-etl started at 1[0-2]:.*\n.* [1-9][0-9]% saved", result.stdout), result.stdout


def test_a_command_that_lacks_its_extra_says_what_to_install(lacs, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    assert "pip install '.[sandbox]'" in lacs("demo").refusal
