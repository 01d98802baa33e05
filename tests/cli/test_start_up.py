"""What a command loads before it does anything."""

import subprocess
import sys

import pytest

from lacs.cli.main import COMMANDS

_SCRIPT = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr)); import lacs.__main__"
HEAVY = {"numpy", "scipy", "pydantic", "aiohttp", "rich", "yaml", "asyncio", "kopf", "kubernetes.aio", "requests"}


def started(*words):
    done = subprocess.run([sys.executable, "-c", _SCRIPT, *words], capture_output=True, text=True, check=False)
    return done, set(done.stderr.split())


@pytest.mark.parametrize("words", ["", "--help", "trace fetch -h", *(f"{name} --help" for name in COMMANDS)])
def test_help_loads_no_heavy_library(words):
    done, modules = started(*words.split())
    assert done.returncode == 0
    assert f"{' '.join(words.split()[:-1])} [OPTIONS]" in done.stdout.splitlines()[0]
    assert "click" in modules and not modules & HEAVY


def test_a_command_that_reads_a_cluster_loads_only_the_client_that_it_uses(tmp_path):
    done, modules = started("plan", f"--kubeconfig={tmp_path}/none")
    assert "Cannot find a cluster" in done.stderr
    assert modules & {"kubernetes.aio", "kubernetes.config", "requests", "scipy", "kopf"} == {"kubernetes.aio"}
