"""Sandbox engines under either of the Runtime Manager's drivers, and how to kill them unasked."""

import fcntl
import json
import os
import re
import shlex
import signal
import subprocess
import tarfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

VERSION = "1.4.2"


@dataclass
class Driver:
    image_ref: str
    settings: dict[str, str]
    """For the manager, named without `RTMANAGER_`."""
    killer: Callable[[Sequence[str]], Callable[[], object]]
    """Looks up these containers and gives a function that kills their engines, so that the look-up is not timed."""


def sandbox_program() -> Path:
    return Path(os.environ["BENCH_PROGRAMS"], "galaxy-sandbox").resolve()


def kill_all(pids: Sequence[int]) -> None:
    for pid in pids:
        os.kill(pid, signal.SIGKILL)


@contextmanager
def processes(folder: Path) -> Iterator[Driver]:
    """The engines wait for a lock that this process holds, so none outlives it."""
    root, lifeline = folder / "games", folder / "lifeline"

    def killer(containers: Sequence[str]) -> Callable[[], object]:
        files = (root / ".engines" / name / "engine.json" for name in containers)
        pids = [json.loads(file.read_text())["pid"] for file in files]
        return lambda: kill_all(pids)

    command = [sandbox_program(), "engine", "--endless", "--lifeline", lifeline]
    settings = {
        "GAME_STATE_ROOT": str(root),
        "DRIVER": "process",
        "PROCESS_COMMAND": shlex.join(map(str, command)),
    }
    with lifeline.open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield Driver(f"galaxy/game:{VERSION}", settings, killer)


@contextmanager
def containers(folder: Path) -> Iterator[Driver]:
    """Makes an image of the built engine and a network, and removes them with the containers."""
    name = f"galaxy-bench-{uuid.uuid4().hex[:10]}"
    image = f"{name}:{VERSION}"
    libraries = re.findall(r"(/\S+) \(0x", output("ldd", str(sandbox_program())))
    with tarfile.open(folder / "image.tar", "w", dereference=True) as layer:
        layer.add(sandbox_program(), "galaxy-sandbox")
        for library in libraries:
            layer.add(library)
    entrypoint = 'ENTRYPOINT ["/galaxy-sandbox", "engine", "--endless"]'
    output("docker", "import", "--change", entrypoint, str(folder / "image.tar"), image)
    socket = output("docker", "context", "inspect", "-f", "{{.Endpoints.docker.Host}}")
    settings = {
        "GAME_STATE_ROOT": str(folder / "games"),
        "DOCKER_HOST": socket,
        "DOCKER_NETWORK": name,
        "DOCKER_ENGINE_ACCESS": "loopback",
    }
    try:
        output("docker", "network", "create", name)
        yield Driver(image, settings, container_killer)
    finally:
        if ours := output("docker", "ps", "-aq", "--filter", f"ancestor={image}"):
            output("docker", "rm", "--force", *ours.split())
        output("docker", "network", "rm", name)
        output("docker", "rmi", image)


def container_killer(ids: Sequence[str]) -> Callable[[], object]:
    """A kill that Docker does not know of takes longer to report, so that is used where we may send it."""
    inits = output("docker", "inspect", "-f", "{{.State.Pid}}", *ids).split()
    # A daemon in another PID namespace gives numbers that are other processes' here.
    cgroups = [Path(f"/proc/{pid}/cgroup") for pid in inits]
    if os.geteuid() == 0 and all(
        cgroup.exists() and container in cgroup.read_text()
        for container, cgroup in zip(ids, cgroups, strict=True)
    ):
        return lambda: kill_all([int(pid) for pid in inits])
    return lambda: output("docker", "kill", *ids)


def output(*command: str) -> str:
    return subprocess.check_output(command, text=True).strip()
