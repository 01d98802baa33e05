"""Run by programs.py as `python -m lacs.sandbox.installer CAUSE_FILE SOURCE PREFIX PACKAGE...`."""

import asyncio
import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import rattler


async def install_from_conda_forge(prefix: Path, packages: list[str]) -> None:
    downloads = prefix.parent / "downloads"
    records = await rattler.solve(
        ["conda-forge"],
        packages,
        gateway=rattler.Gateway(cache_dir=downloads / "index", show_progress=True),
        virtual_packages=rattler.VirtualPackage.detect(),
    )
    await rattler.install(records, prefix, cache_dir=downloads / "packages", show_progress=True)


def install_from_debian(prefix: Path, packages: list[str]) -> None:
    """Unpacks the first of `packages` that exists. With package lists of its own, it needs no root."""
    if not shutil.which("apt-get"):
        raise OSError(f"there is no apt-get here, so put {packages[0]} on the PATH yourself")
    work = prefix / "apt"
    (work / "lists/partial").mkdir(parents=True)
    apt = ["apt-get", "-qq", f"-oDir::State::Lists={work / 'lists'}", f"-oDir::Cache={work}"]
    run = partial(subprocess.run, cwd=work, capture_output=True, text=True)
    complaints = run([*apt, "update"]).stderr
    if all(run([*apt, "download", package]).returncode for package in packages):
        raise OSError(complaints or f"apt-get could not download {' or '.join(packages)}")
    for package in work.glob("*.deb"):
        subprocess.run(["dpkg-deb", "--extract", package, prefix], check=True)
    (prefix / "bin").symlink_to("usr/bin")
    shutil.rmtree(work)


def main(cause_file: str, source: str, prefix: str, *packages: str) -> int:
    try:
        if source == "Debian":
            install_from_debian(Path(prefix), list(packages))
        else:
            asyncio.run(install_from_conda_forge(Path(prefix), list(packages)))
    except Exception as error:  # rattler's errors share no narrower class.
        Path(cause_file).write_text(str(error).strip().rstrip("."))
        return 1
    return 0


if __name__ == "__main__":
    # A normal exit races rattler's threads, which may still call into the interpreter while it shuts down.
    os._exit(main(*sys.argv[1:]))
