"""The commands, in the order that `--help` lists them."""

from importlib import import_module

from fermiloom.cli.command import Command

_MODULES = (
    "compare",
    "encode",
    "levels",
    "evolve",
    "circuit",
    "trotter",
    "resources",
    "noise",
    "response",
    "spectrum",
    "thermal",
    "packet",
    "sweep",
    "figures",
)

COMMANDS: dict[str, Command] = {
    name: import_module(f"fermiloom.cli.commands.{name}").COMMAND for name in _MODULES
}
