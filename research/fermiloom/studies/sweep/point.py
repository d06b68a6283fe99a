"""One point of a sweep: what defines it, and computing it on any machine."""

import json
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fermiloom.circuits.register import DEFAULT_ENCODING
from fermiloom.executor import limited_threads
from fermiloom.serialize import to_json
from fermiloom.store import installed_versions
from fermiloom.studies.sweep.values import InputFile

STUDIES = (
    *("compare", "encode", "levels", "evolve", "response", "spectrum"),
    *("thermal", "noise", "trotter", "resources", "packet"),
)
KIND = "sweep point"
"""Tells these records from the others in a store."""

# Options that format 1 did not have. At its default, each is left out, so that old keys stand.
_LATER_OPTIONS = {"keep_noise": False, "fractional": False}
_LATER_PARAMETERS = {"hubbard": ("t2", "flux", "v"), "spinless": ("t2", "flux")}


@dataclass(frozen=True, eq=False)
class Point:
    """A study's `options`, with its defaults filled in. `varied` names some of them."""

    command: str
    options: dict[str, Any]
    varied: tuple[str, ...]

    @property
    def given(self) -> dict[str, Any]:
        """The options, with files by name."""
        return _with_files(self.options, lambda _, file: file.name)

    @property
    def definition(self) -> dict[str, Any]:
        """All that bears on the result, with files by content."""
        options = _with_files(self.options, identity)
        for key in ("threads", "store"):
            options.pop(key, None)
        for key, default in later_defaults(self.options).items():
            if options.get(key) == default:
                del options[key]
        if options.get("encoding") == DEFAULT_ENCODING:
            del options["encoding"]
        return {"kind": KIND, "command": self.command, **options}


def later_defaults(options: Mapping[str, Any]) -> dict[str, Any]:
    """What a definition leaves out. Any parameter counts on a lattice file, which has its own."""
    model, lattice = options.get("model"), options.get("lattice", "")
    if not (isinstance(model, str) and isinstance(lattice, str)):
        return _LATER_OPTIONS
    return _LATER_OPTIONS | dict.fromkeys(_LATER_PARAMETERS.get(model, ()), 0.0)


def identity(key: str, file: InputFile) -> dict[str, str]:
    """A file's part in a definition. An observable's name is a key of the result, so it counts."""
    return {"sha256": file.digest, **({"name": file.name} if key == "observe" else {})}


def study_of(command: str) -> Callable[..., Any]:
    """The function behind a command."""
    return getattr(import_module(f"fermiloom.studies.{command}.study"), command)


def compute(point: Point) -> tuple[dict[str, Any], dict[str, str]]:
    """The study's result as plain data, and the versions of the packages that gave it."""
    names: dict[str, str] = {}
    with ExitStack() as stack:

        def unpack(_: str, file: InputFile) -> str:
            folder = stack.enter_context(TemporaryDirectory(prefix="fermiloom-"))
            path = Path(folder, Path(file.name).name)
            path.write_bytes(file.content)
            names[str(path)] = file.name
            return str(path)

        study, options = study_of(point.command), _with_files(point.options, unpack)
        try:
            with limited_threads(options.get("threads", 1)):
                text = to_json(study(**options))
        except ValueError as error:
            message = str(error)
            for path, name in names.items():
                message = message.replace(path, name)
            raise ValueError(message) from error
    for path, name in names.items():
        text = text.replace(json.dumps(path)[1:-1], json.dumps(name)[1:-1])
    return json.loads(text), installed_versions()


def _with_files(
    options: Mapping[str, Any], replace: Callable[[str, InputFile], Any]
) -> dict[str, Any]:
    def visit(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [visit(key, item) for item in value]
        return replace(key, value) if isinstance(value, InputFile) else value

    return {key: visit(key, value) for key, value in options.items()}
