"""The memory limits that Linux's control groups put on containers and batch jobs."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

# By kind of file system: the files of the limit and the usage, and the prefix of statistics.
_FILES = {
    "cgroup2": ("memory.max", "memory.current", ""),
    "cgroup": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
}
_USUAL_MOUNTS = [("cgroup2", "/", "/sys/fs/cgroup"), ("cgroup", "/", "/sys/fs/cgroup/memory")]
_UNLIMITED = 2**62


def room_in_cgroups(root: Path = Path("/")) -> Iterator[int]:
    """The bytes left under each limit, from this process's group up through its parents.

    Cached files count as free, since the kernel drops them before it kills anything.
    """
    for kind, folder in _folders(root):
        limit_file, usage_file, prefix = _FILES[kind]
        limit = _read(folder / limit_file).strip()
        if not limit.isdecimal() or int(limit) >= _UNLIMITED:
            continue
        used = 0
        with suppress(ValueError):
            used = int(_read(folder / usage_file))
            statistics = dict(line.split() for line in _read(folder / "memory.stat").splitlines())
            used -= sum(int(statistics.get(f"{prefix}{x}active_file", 0)) for x in ("", "in"))
        yield max(int(limit) - max(used, 0), 0)


def _folders(root: Path) -> Iterator[tuple[str, Path]]:
    groups = {}
    for line in _read(root / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = path
    for kind, top, mount in list(_mounts(root)) or _USUAL_MOUNTS:
        # A container mounts its own group as the top, and sees none above that.
        group = PurePosixPath(groups.get(kind, top))
        inside = group.relative_to(top) if group.is_relative_to(top) else PurePosixPath()
        for level in inside, *inside.parents:
            yield kind, root / mount.lstrip("/") / level


def _mounts(root: Path) -> Iterator[tuple[str, str, str]]:
    """The kind, the top group and the place of each hierarchy that can limit memory."""
    for line in _read(root / "proc/self/mountinfo").splitlines():
        mount, _, system = line.partition(" - ")
        kind = system.partition(" ")[0]
        if kind == "cgroup2" or (kind == "cgroup" and "memory" in system.split()[-1].split(",")):
            top, place = mount.split()[3:5]
            yield kind, top, place


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
