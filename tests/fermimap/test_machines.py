"""Limits of control groups, and installs that cannot be written."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fermimap
from fermimap import kernel_cache, memory
from fermimap.cgroups import room_in_cgroups

V2 = "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw"
V1 = "36 32 0:33 {} /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory"
SLURM = {
    "slurm/job/memory.max": "1000\n",
    "slurm/job/memory.current": "500\n",
    "slurm/job/memory.stat": "anon 200\nactive_file 100\ninactive_file 200\n",
    "slurm/job/step/memory.max": "max\n",
    "slurm/memory.max": "5000\n",
    "other/memory.max": "1\n",
}
OLD = {
    "memory/memory.limit_in_bytes": "9223372036854771712\n",
    "memory/job/memory.limit_in_bytes": "1000\n",
    "memory/job/memory.usage_in_bytes": "500\n",
    "memory/job/memory.stat": "inactive_file 1\ntotal_inactive_file 100\n",
}
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs owners and modes")


@pytest.mark.parametrize(
    ("groups", "mounts", "files", "room"),
    [
        ("0::/slurm/job/step", V2, SLURM, [800, 5000]),
        ("0::/slurm/job/step", "", SLURM, [800, 5000]),
        ("0::/", V2, {"memory.max": "70\n", "memory.current": "90\n"}, [0]),
        ("5:cpu:/\n4:memory:/job/step\n0::/", V1.format("/"), OLD, [600]),
        ("4:memory:/docker/abc/job", V1.format("/docker/abc"), OLD, [600]),
        ("", "", {}, []),
    ],
)
def test_the_room_under_each_limit(tmp_path, groups, mounts, files, room):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(room_in_cgroups(tmp_path)) == room


def test_the_tightest_limit_refuses_work(monkeypatch):
    monkeypatch.setattr(memory, "room_in_cgroups", lambda: [2**28, 2**20])
    with pytest.raises(ValueError, match="1 MiB is available"):
        memory.require_memory(2**27, "this", "do less")


@posix
@pytest.mark.parametrize("first", ["assert 'numba' not in sys.modules", "import numba"])
def test_kernels_load_with_no_writable_install_or_home(tmp_path, first):
    copy = tmp_path / "fermimap"
    shutil.copytree(Path(fermimap.__file__).parent, copy, ignore=lambda *_: ["__pycache__"])
    blocked = copy / "__pycache__"  # A file in a folder's place stops even root.
    blocked.touch()
    steps = ["import fermimap", first] if "assert" in first else [first, "import fermimap"]
    code = f"import sys; {'; '.join(steps)}; import fermimap.algebra.bits"
    environment = {"HOME": str(blocked), "TMPDIR": str(tmp_path), "PYTHONPATH": str(tmp_path)}
    subprocess.run([sys.executable, "-c", code], env=environment, cwd=tmp_path, check=True)
    (cache,) = tmp_path.glob("fermimap-kernels-*")
    assert cache.stat().st_mode & 0o777 == 0o700
    assert list(cache.iterdir())


@posix
def test_a_cache_that_others_can_write_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    usual = kernel_cache._private_folder()
    assert kernel_cache._private_folder() == usual
    os.chmod(usual, 0o777)
    assert kernel_cache._private_folder() != usual
