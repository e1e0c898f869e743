"""What a process uses of the machine, as Linux counts it."""

from pathlib import Path

from stack import Server


def cpu_seconds(pid: int) -> float:
    """Of a process and all its children, living or ended."""
    process = Path(f"/proc/{pid}")
    # Ended children are counted in ticks of 10 ms, and living threads in nanoseconds.
    ticks = (process / "stat").read_text().rpartition(")")[2].split()[13:15]
    total = sum(map(int, ticks)) / 100
    for thread in (process / "task").iterdir():
        total += int((thread / "schedstat").read_text().split()[0]) / 1e9
        children = (thread / "children").read_text().split()
        total += sum(cpu_seconds(int(child)) for child in children)
    return total


def memory_mib(server: Server, field: str = "VmRSS") -> float:
    """`VmHWM` is the most that has ever been resident."""
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0]) / 1024
