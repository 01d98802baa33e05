"""The time and memory of the whole study, figures included. Run: python -m benchmarks.study TRACE.csv..."""

import resource
import subprocess
import sys
from tempfile import TemporaryDirectory
from time import perf_counter


def main() -> None:
    with TemporaryDirectory() as out:
        began = perf_counter()
        study = subprocess.run([sys.executable, "-m", "lacs", "study", "--out", out, "--trace", *sys.argv[1:]])
        seconds = perf_counter() - began
    if study.returncode:
        sys.exit(study.returncode)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{used.ru_utime + used.ru_stime:.0f} s of CPU, {seconds:.0f} s in all, {megabytes:.0f} MB (target: 600 s)")


if __name__ == "__main__":
    main()
