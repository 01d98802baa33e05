"""Namespaces and cgroups in which a kubelet can run without changing the machine."""

import os
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

# What a kubelet sets for the whole machine when it starts.
KUBELET_SYSCTLS = {
    "vm/overcommit_memory": 1,
    "vm/panic_on_oom": 0,
    "kernel/panic": 10,
    "kernel/panic_on_oops": 1,
    "kernel/keys/root_maxkeys": 1_000_000,
    "kernel/keys/root_maxbytes": 25_000_000,
}
_SYSCTLS = Path("/proc/sys")
_CGROUPS = Path("/sys/fs/cgroup")
_NAMESPACES = {"net": "net", "mount": "mnt", "pid": "pid", "uts": "uts", "ipc": "ipc", "cgroup": "cgroup"}
_OUTER_NAMESPACES = "LACS_E2E_OUTER_NAMESPACES"


def run_isolated(command, env):
    """The exit code of `command`, which must call `furnish` first. Whatever it starts ends with it."""
    before = _read_sysctls()
    flags = [f"--{name}" for name in _NAMESPACES]
    unshare = [
        "setpriv",
        "--pdeathsig=KILL",
        "unshare",
        *flags,
        "--mount-proc",
        "--propagation=private",
        "--kill-child",
    ]
    with _child_cgroups() as cgroups:

        def join_cgroups():
            for cgroup in cgroups:
                (cgroup / "cgroup.procs").write_text(str(os.getpid()))

        env = env | {_OUTER_NAMESPACES: " ".join(_own_namespaces())}
        code = subprocess.run([*unshare, "catatonit", "--", *command], env=env, preexec_fn=join_cgroups).returncode
    if _read_sysctls() != before:
        raise SystemExit(f"The machine's sysctls changed during the run, from {before} to {_read_sysctls()}.")
    print("The machine's sysctls are unchanged.")
    return code


def furnish():
    """Inside the namespaces: covers each machine-wide place that a kubelet or containerd writes to."""
    outer = set(os.environ.get(_OUTER_NAMESPACES, "").split())
    if not outer or outer & _own_namespaces():
        raise SystemExit("This must run in namespaces of its own. Use `make e2e`.")
    for folder in ("/run", "/var/lib", "/var/log"):
        run("mount", "-t", "tmpfs", "tmpfs", folder)
    for name, value in KUBELET_SYSCTLS.items():
        stand_in = Path("/run", name.replace("/", "."))
        stand_in.write_text(f"{value}\n")
        run("mount", "--bind", stand_in, _SYSCTLS / name)
        assert stand_in.samefile(_SYSCTLS / name)
    # Mounted afresh in a cgroup namespace, a hierarchy shows only our own branch.
    run("umount", "--recursive", "/sys")
    run("mount", "-t", "sysfs", "-o", "ro", "sysfs", "/sys")
    run("mount", "-t", "tmpfs", "tmpfs", _CGROUPS)
    for controllers in own_cgroups():
        folder = _hierarchy(controllers)
        folder.mkdir()
        run("mount", "-t", "cgroup", "-o", controllers, "cgroup", folder)


def own_cgroups():
    """This process's path in each cgroup v1 hierarchy, by its controllers."""
    rows = (line.split(":", 2) for line in Path("/proc/self/cgroup").read_text().splitlines())
    return {controllers: path.lstrip("/") for _, controllers, path in rows if controllers}


def run(*command):
    subprocess.run(command, check=True)


@contextmanager
def _child_cgroups():
    """Below our own, so that whatever limits this process limits the pods too."""
    made = []
    try:
        for controllers, path in own_cgroups().items():
            cgroup = _hierarchy(controllers) / path / f"lacs-e2e-{os.getpid()}"
            cgroup.mkdir()
            made.append(cgroup)
            if "cpuset" in controllers:  # A new cpuset is empty, and admits no process.
                for name in ("cpuset.cpus", "cpuset.mems"):
                    (cgroup / name).write_text((cgroup.parent / name).read_text())
        yield made
    finally:
        for cgroup in made:
            for folder, _, _ in os.walk(cgroup, topdown=False):
                _remove_when_empty(Path(folder))


def _remove_when_empty(cgroup):
    give_up = time.monotonic() + 60
    while (cgroup / "tasks").read_text() and time.monotonic() < give_up:
        time.sleep(0.1)
    cgroup.rmdir()


def _hierarchy(controllers):
    return _CGROUPS / controllers.removeprefix("name=")


def _own_namespaces():
    return {str(Path("/proc/self/ns", name).readlink()) for name in _NAMESPACES.values()}


def _read_sysctls():
    return {name: (_SYSCTLS / name).read_text().strip() for name in KUBELET_SYSCTLS}
