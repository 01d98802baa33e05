"""The chaos run's judge, on records made by hand."""

import pytest

from benchmarks.rig.verdict import out_of_order, worse_than_control
from lacs.sandbox.pods import Lifetime


def pod(started, ended, exit_code=0):
    return Lifetime("", "", "", "", started, started, ended, ended, exit_code)


CASES = {
    "only later": ([pod(0, 10)], [pod(50, 60)], []),
    "lost": ([pod(0, 10)], [], ["a-1 was lost"]),
    "doubled": ([pod(0, 10)], [pod(0, 10), pod(50, 60)], ["a-1 was doubled"]),
    "killed, although made again": ([pod(0, 10)], [pod(0, 5, 143), pod(50, 60)], ["a-1 was killed"]),
    "killed without lacs too": ([pod(0, 5, 143)], [pod(0, 5, 143)], []),
}


@pytest.mark.parametrize(("control", "ours", "failures"), CASES.values(), ids=CASES)
def test_a_run_is_compared_with_the_controls(control, ours, failures):
    assert [*worse_than_control({"a-1": control}, {"a-1": ours})] == failures


def test_a_run_is_out_of_order_only_where_the_controls_was_in_order():
    in_order = {"a-1": [pod(0, 10)], "b-2": [pod(60, 70)], "a-4": [pod(180, 190)]}
    overtaken, after = in_order | {"a-1": [pod(55, 65)]}, {"b": "a"}
    assert [*out_of_order(in_order, overtaken, after)] == [("b-2", "a-1")]
    assert not [*out_of_order(in_order, in_order, after), *out_of_order(overtaken, overtaken, after)]
