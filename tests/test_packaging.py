import ast
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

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
