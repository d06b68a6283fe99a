"""From the words of a command line to a command and the options that were given."""

import argparse
import difflib
import re
from collections.abc import Sequence
from typing import Any, NoReturn

import fermiloom
from fermiloom.cli.command import Command
from fermiloom.cli.registry import COMMANDS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see '{self.prog} --help'")


def parse(words: Sequence[str]) -> tuple[Command, dict[str, Any]]:
    """Raise ValueError for bad arguments, and SystemExit after printing help or the version."""
    if not words or words[0] not in COMMANDS:
        _answer_without_command(words[0] if words else "--help")
    command = COMMANDS[words[0]]
    parser = command_parser(command)
    options, unknown = parser.parse_known_args(words[1:])
    if unknown:
        _refuse(parser, unknown[0])
    return command, vars(options)


def command_parser(command: Command) -> argparse.ArgumentParser:
    parser = _Parser(
        prog=f"fermiloom {command.name}",
        description=f"{command.summary}.",
        epilog=f"example:\n  fermiloom {command.name} {command.example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        # An option left out is not passed on, so the study's own default applies.
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    command.add_options(parser)
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print JSON instead of tables")
    group.add_argument("-o", "--output", metavar=command.output.metavar, help=command.output.help)
    return parser


def _answer_without_command(word: str) -> NoReturn:
    listing = "\n".join(f"  {name:<10}{command.summary}" for name, command in COMMANDS.items())
    parser = _Parser(
        prog="fermiloom",
        usage="fermiloom COMMAND [MODEL] [options]",
        description=f"Digital quantum simulation of fermions and spins.\n\ncommands:\n{listing}",
        epilog="'fermiloom COMMAND --help' lists a command's options, with an example.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"fermiloom {fermiloom.__version__}")
    parser.parse_known_args([word])
    if word.startswith("-"):
        parser.error(f"expected a command before {word!r}{_hint(word, ['--help', '--version'])}")
    parser.error(f"unknown command {word!r}{_hint(word, list(COMMANDS))}")


def _refuse(parser: argparse.ArgumentParser, word: str) -> NoReturn:
    if not word.startswith("-"):
        parser.error(f"unexpected argument {word!r}")
    option = word.partition("=")[0]
    known = re.findall(r"--[\w-]+", parser.format_help())
    parser.error(f"unknown option {option!r}{_hint(option, known)}")


def _hint(word: str, known: Sequence[str]) -> str:
    nearest = difflib.get_close_matches(word, known, n=1)
    return f" (did you mean {nearest[0]!r}?)" if nearest else ""
