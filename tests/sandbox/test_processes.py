import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from lacs.model.errors import LacsError
from lacs.sandbox.processes import ProcessGroup
from tests.support.waiting import has_ended, wait_for

OWNER = """
import signal, time
from lacs.sandbox.processes import ProcessGroup
signal.signal(signal.SIGINT, signal.default_int_handler)
with ProcessGroup() as group:
    group.start("parent", ["sh", "-c", "sleep 600 & wait"])
    group.start("frozen", ["sleep", "600"]).process.send_signal(signal.SIGSTOP)
    print(group.folder, flush=True)
    time.sleep(600)
"""


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda ending: ending.name)
def test_no_process_or_folder_outlives_the_owner(ending):
    with subprocess.Popen([sys.executable, "-c", OWNER], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as owner:
        try:
            folder = Path(owner.stdout.readline().decode().strip())
            wait_for(lambda: len(psutil.Process(owner.pid).children(recursive=True)) == 4, "the grandchild to start")
            descendants = psutil.Process(owner.pid).children(recursive=True)
        finally:
            owner.send_signal(ending)

    wait_for(lambda: all(map(has_ended, descendants)), "every process to end")
    wait_for(lambda: not folder.exists(), "the folder to go")


def test_a_child_that_dies_is_reported_with_its_last_words():
    with ProcessGroup() as group, pytest.raises(LacsError, match=r"(?s)etcd ended with code 3.*disk is full"):
        group.start("etcd", ["sh", "-c", "echo disk is full; exit 3"]).wait_until(lambda: False)
