import json
from types import SimpleNamespace

import pytest

from fermiloom.cli import main


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(line.split() if isinstance(line, str) else line)
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def cli_json(cli):
    def run(line):
        result = cli(f"{line} --json")
        assert result.status == 0, result.err
        return json.loads(result.out, parse_constant=pytest.fail)

    return run
