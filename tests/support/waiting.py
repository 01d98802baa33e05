"""Waiting on conditions."""

import time

import psutil
import pytest

POLL_SECONDS = 0.1


def wait_for(probe, what="the condition", timeout=60):
    """The first truthy value of `probe()`."""
    __tracebackhide__ = True
    give_up = time.monotonic() + timeout
    while not (value := probe()):
        if time.monotonic() > give_up:
            pytest.fail(f"Waited {timeout} s for {what}; last saw {value!r}")
        time.sleep(POLL_SECONDS)
    return value


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def stays(probe, what="the condition", seconds=2):
    """For showing that something does not happen."""
    __tracebackhide__ = True
    end = time.monotonic() + seconds
    while value := probe():
        if time.monotonic() > end:
            return
        time.sleep(POLL_SECONDS)
    pytest.fail(f"Expected {what} to hold for {seconds} s; saw {value!r}")
