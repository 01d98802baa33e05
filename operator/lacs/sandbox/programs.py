"""Real Kubernetes programs, installed into a cache folder on first use."""

import os
import shutil
import stat
import sys
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from lacs.model.errors import LacsError
from lacs.sandbox.processes import ProcessGroup


@dataclass(frozen=True)
class _Bundle:
    """Packages that are installed together, in a folder of this name."""

    name: str
    packages: tuple[str, ...]
    programs: tuple[str, ...]
    source: str = "conda-forge"
    refuses_root: bool = False
    """Root must run it as another user, who must be able to read it where it was installed."""


_BUNDLES = (
    _Bundle(
        "kubernetes-1.34",
        ("kubernetes-server 1.34.*", "kubernetes-client 1.34.*", "etcd >=3.4.16,<3.7"),
        ("etcd", "kube-apiserver", "kube-controller-manager", "kube-scheduler", "kubectl"),
    ),
    _Bundle("kubelet-1.34", ("kubernetes-node 1.34.*",), ("kubelet",)),
    _Bundle("helm-4", ("kubernetes-helm 4.*",), ("helm",)),
    _Bundle("prometheus-2", ("prometheus 2.*",), ("prometheus",)),
    # conda-forge's Prometheus comes without it. Which package holds it depends on Debian's release.
    _Bundle("promtool", ("promtool", "prometheus"), ("promtool",), source="Debian"),
    _Bundle("postgresql-17", ("postgresql 17.*",), ("postgres", "initdb", "psql", "pg_dump"), refuses_root=True),
    _Bundle("actionlint-1", ("actionlint 1.*",), ("actionlint",)),
)
_SYSTEM_CACHE = Path("/var/cache/lacs")
_BUNDLE_OF = {name: bundle for bundle in _BUNDLES for name in bundle.programs}


def cache_folder() -> Path:
    if chosen := os.environ.get("LACS_CACHE"):
        return Path(chosen).expanduser().absolute()
    usual = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or usual).absolute() / "lacs"


def program(name: str) -> Path:
    """The path of `name`, such as "kubectl" or "helm", which is installed first if need be."""
    bundle, cache = _BUNDLE_OF[name], cache_folder()
    if bundle.refuses_root and os.geteuid() == 0 and not _others_may_enter(cache):
        cache = _SYSTEM_CACHE
    if bundle.source == "Debian" and (own := shutil.which(name)):
        return Path(own)
    if not _is_installed(bundle, cache):
        try:
            _install_once(bundle, cache)
        except OSError as error:
            raise LacsError(
                "InstallFailed",
                f"Cannot write to {cache}: {error.strerror}. Set LACS_CACHE to a folder with 1 GB free.",
            ) from error
    return cache / bundle.name / "bin" / name


def _others_may_enter(folder: Path) -> bool:
    return all(each.stat().st_mode & stat.S_IXOTH for each in (folder, *folder.parents) if each.exists())


def _is_installed(bundle: _Bundle, cache: Path) -> bool:
    prefix = cache / bundle.name
    return (prefix / ".complete").exists() and all((prefix / "bin" / name).exists() for name in bundle.programs)


def _install_once(bundle: _Bundle, cache: Path) -> None:
    cache.mkdir(parents=True, exist_ok=True)
    lock = FileLock(cache / "install.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        print(f"Waiting for another process that is installing into {cache}", file=sys.stderr)
        lock.acquire()
    try:
        if not _is_installed(bundle, cache):
            _install(bundle, cache)
    finally:
        lock.release()


def _install(bundle: _Bundle, cache: Path) -> None:
    """In a process of its own, since the installer's native threads cannot be interrupted."""
    names = ", ".join(bundle.programs)
    print(f"Installing {names} from {bundle.source} into {cache} (first use only)", file=sys.stderr)
    prefix = cache / bundle.name
    shutil.rmtree(prefix, ignore_errors=True)
    with ProcessGroup() as group:
        cause = group.folder / "cause"
        arguments = [str(cause), bundle.source, str(prefix), *bundle.packages]
        installer = group.spawn([sys.executable, "-m", "lacs.sandbox.installer", *arguments])
        if installer.wait():
            why = cause.read_text() if cause.exists() else f"the installer ended with code {installer.returncode}"
            raise LacsError(
                "InstallFailed",
                f"Could not install {bundle.name} from {bundle.source}: {why}. "
                "Check the network and the disk, and retry.",
            )
    (prefix / ".complete").touch()
