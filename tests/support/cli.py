"""Runs the `lacs` command in this process."""

import sys
from typing import NamedTuple

import pytest

from lacs.cli.main import main


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def refusal(self):
        """The one line that a user's mistake gets."""
        assert (self.code, self.err.count("\n")) == (2, 1), self
        return self.err


@pytest.fixture
def lacs(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["lacs", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Result(ended.value.code or 0, *capsys.readouterr())

    return run
