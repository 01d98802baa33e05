import subprocess
import sys
from pathlib import Path

SKIPS_ITSELF = """
import pytest
def test_skipped(): pytest.skip("no data")
@pytest.mark.xfail
def test_expected_to_fail(): assert False
"""


def test_skipped_tests_and_modules_fail_under_xdist(tmp_path):
    (tmp_path / "test_one.py").write_text(SKIPS_ITSELF)
    (tmp_path / "test_two.py").write_text("import pytest; pytest.importorskip('no_such_module')")
    options = ["-p", "tests.conftest", "-p", "no:hypothesispytest", "-n", "1", "--fail-on-skip"]

    result = subprocess.run(
        [sys.executable, "-m", "pytest", *options, tmp_path],
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
    )

    assert "1 failed, 1 xfailed, 1 error" in result.stdout
    assert "no data (--fail-on-skip)" in result.stdout
