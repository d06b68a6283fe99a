import ast
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import fermiloom

ROOT = Path(__file__).parent.parent
SOURCE_ROOTS = ("encodings", "research")


def test_the_wheel_holds_every_source_and_data_file(tmp_path):
    for folder in SOURCE_ROOTS:
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pyc*"))
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    expected = {
        path.relative_to(tmp_path / folder).as_posix()
        for folder in SOURCE_ROOTS
        for path in (tmp_path / folder).rglob("*")
        if path.is_file()
    }
    shutil.copytree(ROOT / "data/figures", tmp_path / "data/figures")
    expected |= {f"fermiloom/papers/numbers/{p.name}" for p in ROOT.glob("data/figures/*")}
    build = [sys.executable, "-m", "build", "--no-isolation"]
    done = subprocess.run(build, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    (wheel,) = tmp_path.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def test_type_checkers_see_the_names_that_load_lazily():
    nodes = ast.walk(ast.parse(Path(fermiloom.__file__).read_text()))
    typed = {node.asname for node in nodes if isinstance(node, ast.alias) and node.asname}
    assert typed == set(fermiloom.__all__)
    assert all(getattr(fermiloom, name).__name__ == name for name in typed)
    with pytest.raises(AttributeError, match="evolv"):
        _ = fermiloom.evolv


@pytest.mark.parametrize(
    "darwin, has_wheel", [("22.6.0", False), ("23.1.0", True), ("25.0.0", True)]
)
def test_qsim_is_required_only_where_it_has_a_wheel(darwin, has_wheel):
    lines = (ROOT / "setup.cfg").read_text().splitlines()
    requirement = Requirement(next(line.strip() for line in lines if "qsimcirq>=" in line))
    mac = {"sys_platform": "darwin", "platform_machine": "arm64"}
    mac["platform_version"] = f"Darwin Kernel Version {darwin}: root:xnu/RELEASE_ARM64_T6000"
    assert requirement.marker.evaluate(mac) is has_wheel
