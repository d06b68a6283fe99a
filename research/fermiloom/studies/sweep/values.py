"""One value of a plan: its type checked, its spelling made standard and its files read."""

import cmath
import hashlib
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import UnionType
from typing import Any, Union, get_args, get_origin

from fermiloom.circuits.register import resolve_encoding
from fermiloom.hardware.devices import is_device
from fermiloom.models.flux import radians
from fermiloom.models.load import is_typed
from fermiloom.models.load_lattice import load_lattice
from fermiloom.models.potentials import PAIRS, WELLS
from fermiloom.models.registry import BUILT_IN
from fermiloom.observables.registry import is_file
from fermiloom.simulation.registry import SIMULATORS
from fermiloom.studies.options import listed
from fermiloom.studies.spectrum.named import is_named
from fermimap.naming import lookup

PARAMETER = float | str | list[float | str] | dict[str, float | str]
"""The type of a model's parameter. Text holds a complex number."""

# What a plan can give where a study also takes Python objects.
_TYPES: dict[str, Any] = {
    **dict.fromkeys(("model", "encoding", "operator"), str),
    **dict.fromkeys(("encodings", "observe"), str | list[str]),
    **dict.fromkeys(("lattice", "device"), str | int),
    "holes": str | int | list[int],
    "mode_order": str | list[int],
    "initial": str | list[int] | list[float],
}
_NAMES = {bool: "true or false", int: "a whole number", float: "a finite number", str: "text"}
_MOST_BYTES = 1 << 30


@dataclass(frozen=True)
class InputFile:
    """A file that travels with its tasks. `name` is the path as the plan gives it."""

    name: str
    digest: str
    content: bytes


def checked(key: str, value: Any, annotation: Any, folder: Path) -> Any:
    """`value` as the study will get it, with an `InputFile` for each path within `folder`."""
    kind = _TYPES.get(key, annotation)
    try:
        value = _converted(value, kind)
    except TypeError:
        raise ValueError(f"{key} must be {_described(kind)}, not {value!r}") from None
    if annotation is PARAMETER and isinstance(value, str):
        return radians(value) if key == "flux" else _number(key, value)
    if key == "holes":
        return _sites(value)
    if key in ("encodings", "observe"):
        return [_name_or_file(key, item, folder) for item in listed(value)]
    if key in ("lattice", "device") or isinstance(value, str):
        return _name_or_file(key, str(value), folder)
    return value


def _alternatives(kind: Any) -> tuple[Any, ...]:
    return get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)


def _converted(value: Any, kind: Any) -> Any:
    """Whole numbers become floats where floats are meant, so that 2 and 2.0 are one point."""
    for option in _alternatives(kind):
        origin, inner = get_origin(option), get_args(option)
        try:
            if option is float and type(value) in (int, float) and math.isfinite(value):
                return value + 0.0
            if option is str and isinstance(value, str):
                return str(value)
            if option is Any or (option is not float and type(value) is option):
                return value
            if origin in (list, Sequence) and isinstance(value, list | tuple) and value:
                return [_converted(item, inner[0]) for item in value]
            if origin is dict and isinstance(value, Mapping):
                return {name: _converted(item, inner[1]) for name, item in value.items()}
        except (TypeError, OverflowError):
            continue
    raise TypeError


def _described(kind: Any) -> str:
    names = (
        f"a list (each {_described(get_args(option)[0])})"
        if get_origin(option) in (list, Sequence)
        else _NAMES.get(option)
        for option in _alternatives(kind)
    )
    return " or ".join(filter(None, names))


def _number(key: str, text: str) -> float | str:
    try:
        number = complex(text.replace(" ", ""))
    except ValueError:
        number = cmath.nan
    if not cmath.isfinite(number):
        raise ValueError(f"{key} must be a finite number, not {text!r}")
    return str(number).strip("()") if number.imag else number.real


def _sites(holes: Any) -> list[int]:
    """`5`, `"5"` and `[5]` are one value, and `""` is no hole."""
    if not all(str(site).isdecimal() for site in listed(holes)):
        raise ValueError(f"holes must be the numbers of sites, such as [5, 6], not {holes!r}")
    return sorted(map(int, listed(holes)))


def _name_or_file(key: str, text: str, folder: Path) -> str | InputFile:
    is_path = any(mark in text for mark in "./\\")
    match key:
        case "model" if text.lower() in BUILT_IN or not (is_path or (folder / text).exists()):
            return lookup("model", text.lower(), BUILT_IN)
        case "encoding" | "encodings" if not is_path:
            return str(resolve_encoding(text))
        case "device" if is_device(text) and not is_path:
            return text
        case "lattice" | "device" if text.replace("x", "").isdecimal() or not (
            is_path or (folder / text).exists()
        ):
            load_lattice(text)
            return text
        case "backend" if not is_device(text):
            return lookup("back end", text, SIMULATORS)
        case "observe" if text == "energy" or not (is_file(text) or os.path.isfile(folder / text)):
            return text
        case "potential" | "pair" if text.partition(":")[0] in {**WELLS, **PAIRS}:
            return text
        case "operator" if (is_named(text) or is_typed(text)) and not (folder / text).is_file():
            return text
        case "model" | "lattice" | "device" | "encoding" | "encodings":
            return _read(key, text, folder)
        case "observe" | "operator" | "potential" | "pair":
            return _read(key, text, folder)
    return text


def _read(key: str, name: str, folder: Path) -> InputFile:
    path = folder / name
    if not path.is_file():
        raise ValueError(f"{key}: there is no file {path}; paths are relative to the plan")
    if path.stat().st_size > _MOST_BYTES:
        raise ValueError(f"{key}: {path} is over 1 GiB, too large to send with each task")
    content = path.read_bytes()
    return InputFile(name, hashlib.sha256(content).hexdigest(), content)
