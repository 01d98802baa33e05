"""Images for a node that can pull none, built with buildah on a debootstrap root."""

import os
import shutil
import subprocess
from pathlib import Path

from lacs.sandbox.programs import cache_folder

ROOT = Path(__file__).resolve().parents[2]
OPERATOR_IMAGE = "docker.io/library/lacs-operator:e2e"
PAUSE_IMAGE = "localhost/pause:e2e"
_BASE_IMAGE = "localhost/debian-python:bookworm"
_FOLDER = cache_folder() / "e2e"
ARCHIVES = {PAUSE_IMAGE: _FOLDER / "pause.tar", OPERATOR_IMAGE: _FOLDER / "operator.tar"}


def build_archives():
    _FOLDER.mkdir(parents=True, exist_ok=True)
    if _BASE_IMAGE not in _buildah("images", "--format={{.Name}}:{{.Tag}}").split():
        _from_scratch(_BASE_IMAGE, _debian_root(), "/")
    _from_scratch(PAUSE_IMAGE, shutil.which("catatonit"), "/pause", '--entrypoint=["/pause", "-P"]')
    print("Building the operator's image", flush=True)
    _buildah(
        "build",
        "--layers",
        "--isolation=chroot",
        "--pull-never",
        f"--tag={OPERATOR_IMAGE}",
        f"--build-arg=BASE_IMAGE={_BASE_IMAGE}",
        *_package_mirror(),
        ROOT,
    )
    for image, path in ARCHIVES.items():
        path.unlink(missing_ok=True)
        _buildah("push", image, f"docker-archive:{path}:{image}")


def _debian_root():
    root = cache_folder() / "debian-bookworm"
    if not (root / ".complete").exists():
        print(f"Making a Debian root in {root} (first use only)", flush=True)
        shutil.rmtree(root, ignore_errors=True)
        _run("debootstrap", "--variant=minbase", "--include=python3-venv,ca-certificates", "bookworm", root)
        (root / ".complete").touch()
    shutil.rmtree(root / "var/cache/apt/archives", ignore_errors=True)
    return root


def _from_scratch(image, source, destination, *settings):
    container = _buildah("from", "scratch").strip()
    _buildah("copy", container, source, destination)
    _buildah("config", "--env=PATH=/usr/local/bin:/usr/bin:/bin", *settings, container)
    _buildah("commit", "--rm", "--timestamp=0", container, image)


def _package_mirror():
    """Lets the build reach packages as this machine's pip does."""
    if index := os.environ.get("PIP_INDEX_URL"):
        yield f"--build-arg=PIP_INDEX_URL={index}"
    if certificate := os.environ.get("PIP_CERT"):
        yield from (f"--volume={certificate}:/run/pip-ca.crt:ro", "--build-arg=PIP_CERT=/run/pip-ca.crt")


def _buildah(*arguments):
    storage = (f"--root={_FOLDER / 'storage'}", f"--runroot={_FOLDER / 'run'}", "--storage-driver=overlay")
    return _run("buildah", *storage, *arguments)


def _run(*command):
    """In a mount namespace of its own, so that even an interrupted build leaves nothing mounted."""
    result = subprocess.run(["unshare", "--mount", *command], capture_output=True, text=True)
    if result.returncode:
        raise SystemExit(f"{command[0]} failed:\n{result.stdout[-2000:]}{result.stderr[-4000:]}")
    return result.stdout
