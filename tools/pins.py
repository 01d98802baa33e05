"""`make pins` renews requirements.txt: the exact versions that go into the image."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_HEADER = (
    "# The image's dependencies, for Python 3.11 on Linux. Renew them with `make pins`, and then run `make e2e`.\n"
)


def main() -> None:
    if sys.platform != "linux" or sys.version_info[:2] != (3, 11):
        sys.exit("Run this on Linux with Python 3.11, as in the image: another platform needs other packages.")
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    resolve = [sys.executable, "-m", "pip", "install", "--dry-run", "--ignore-installed", "--quiet", "--report=-"]
    report = json.loads(subprocess.run([*resolve, *wanted], check=True, stdout=subprocess.PIPE).stdout)
    found = (each["metadata"] for each in report["install"])
    pins = sorted(f"{each['name'].lower().replace('_', '-')}=={each['version']}\n" for each in found)
    (ROOT / "requirements.txt").write_text(_HEADER + "".join(pins))


if __name__ == "__main__":
    main()
