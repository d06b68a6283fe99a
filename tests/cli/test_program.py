import inspect
import logging
import os
import re
import subprocess
import sys
import warnings

import pytest

import fermiloom
from fermiloom.cli.parser import command_parser, parse
from fermiloom.cli.registry import COMMANDS

PYTHON_ONLY = {"model_options", "command", "vectors", "drive"}


def test_help_and_parsing_load_nothing_heavy():
    script = """
import sys
from fermiloom.cli import main
assert [main(w) for w in ([], ["--version"], ["evolve", "-h"], ["evolv"])] == [0, 0, 0, 2]
assert not {"numpy", "matplotlib", "rich"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert f"fermiloom {fermiloom.__version__}" in done.stdout


def test_only_the_options_given_are_passed_on():
    command, options = parse(["evolve", "--set", "u=8", "--modes", "4", "--set", "t=2"])
    assert command.name == "evolve"
    assert options == {"model": "hubbard", "set": "u=8,t=2", "n_modes": 4}


@pytest.mark.parametrize("name", COMMANDS)
def test_help_matches_the_study(name):
    command = COMMANDS[name]
    keywords = inspect.signature(getattr(fermiloom, name)).parameters
    parameters = {key: value for key, value in keywords.items() if key not in PYTHON_ONLY}
    actions = {action.dest: action for action in command_parser(command)._actions}
    assert set(parameters) <= set(actions)
    for keyword, parameter in parameters.items():
        if parameter.default not in (None, parameter.empty) and actions[keyword].nargs != 0:
            stated = re.findall(r"\(default: (.*)\)", actions[keyword].help)
            values = (
                parameter.default if isinstance(parameter.default, tuple) else [parameter.default]
            )
            assert stated == [",".join(map(str, values))], keyword
    assert parse([name, *command.example.split()])[0] is command


@pytest.mark.parametrize(
    ("failure", "status", "message"),
    [
        (KeyboardInterrupt(), 130, ""),
        (MemoryError(), 2, "fermiloom: error: out of memory; try a smaller model\n"),
        (PermissionError(13, "Denied", "h.txt"), 2, "fermiloom: error: h.txt: Denied\n"),
    ],
)
def test_failures_become_statuses(cli, monkeypatch, failure, status, message):
    def fail(**options):
        raise failure

    monkeypatch.setattr(fermiloom, "levels", fail)
    result = cli("levels")
    assert (result.status, result.out, result.err) == (status, "", message)


def test_notices_are_plain_lines_on_stderr(cli, monkeypatch):
    levels = fermiloom.levels

    def talkative(**options):
        logging.getLogger("fermiloom.studies").info("100% done")
        warnings.warn("coarse grid", stacklevel=1)
        return levels(**options)

    monkeypatch.setattr(fermiloom, "levels", talkative)
    for _ in range(2):
        result = cli("levels --lattice 2 --json")
        assert result.err == "100% done\nWarning: coarse grid\n"
        assert result.out.startswith("{")


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "fermiloom", "--help"]
    environment = {**os.environ, "PYTHONUNBUFFERED": ""}
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, env=environment)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
