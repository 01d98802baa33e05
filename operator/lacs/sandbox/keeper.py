"""The leader of a `ProcessGroup`, run as a script: when its input closes, it ends the group and removes the folder."""

import os
import shutil
import signal
import sys
import time


def main(folder: str) -> None:
    # The kernel hangs up on an orphaned group that has a stopped member, and a supervisor may signal a whole tree.
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    sys.stdin.buffer.read()
    group = os.getpid()
    if os.fork():
        os.wait()
        return
    os.setpgid(0, 0)  # This copy leaves the group, so as to survive it.
    os.killpg(group, signal.SIGKILL)
    time.sleep(0.1)  # A write that was under way could put a file back.
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    main(sys.argv[1])
