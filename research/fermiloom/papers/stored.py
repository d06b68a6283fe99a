"""A figure's numbers as a file, NAME.json, and comparing two sets of numbers."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fermiloom.files import write_atomically
from fermiloom.papers.figure import Numbers, PaperFigure

FORMAT_VERSION = 1

# No string in JSON holds a raw line break, so this matches only true lists of numbers.
_LIST_OF_NUMBERS = re.compile(r"\[\n[-+.,\deE\s]*\]")


def checkout_folder() -> Path | None:
    """The repository's data/figures, or None for an installed package."""
    sources = Path(__file__).resolve().parents[2]
    folder = sources.parent / "data" / "figures"
    return folder if sources.name == "research" and folder.is_dir() else None


def shipped_folder() -> Path | None:
    """The copy of that folder in an installed package."""
    folder = Path(__file__).with_name("numbers")
    return folder if folder.is_dir() else None


def plain(value: Any) -> Any:
    """`value` as it would be read back from its file."""
    return json.loads(json.dumps(value, allow_nan=False, default=lambda array: array.tolist()))


def write_numbers(folder: Path, figure: PaperFigure, numbers: Numbers) -> None:
    document = {
        "format_version": FORMAT_VERSION,
        "name": figure.name,
        "parameters": plain(dict(figure.parameters)),
        "numbers": numbers,
    }
    text = json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False)
    text = _LIST_OF_NUMBERS.sub(lambda match: json.dumps(json.loads(match[0])), text)
    write_atomically(folder / f"{figure.name}.json", text + "\n")


def read_numbers(folder: Path, figure: PaperFigure) -> Numbers | None:
    """None if the folder holds no numbers for the figure with its present parameters."""
    path = folder / f"{figure.name}.json"
    if not path.exists():
        return None
    try:
        document = json.loads(path.read_bytes())
    except ValueError:
        document = None
    match document:
        case {"format_version": version} if version != FORMAT_VERSION:
            cause = f"it has format {version!r}, and this version reads format {FORMAT_VERSION}"
        case {"name": figure.name, "parameters": parameters, "numbers": dict(numbers)}:
            return numbers if parameters == plain(dict(figure.parameters)) else None
        case _:
            cause = f"it does not hold the numbers of {figure.name}"
    raise ValueError(f"cannot read {path}: {cause}; delete it, or replace it with --store")


def compare_numbers(figure: PaperFigure, stored: Numbers, new: Numbers) -> tuple[float, list[str]]:
    """The largest difference between two numbers, and a line for each place that disagrees."""
    largest, mismatches = 0.0, []
    for place, was, now in _pairs(stored, new, "numbers"):
        if type(was) in (int, float) and type(now) in (int, float):
            largest = max(largest, abs(now - was))
            agree = abs(now - was) <= figure.tolerance + figure.relative_tolerance * abs(was)
        else:
            agree = type(was) is type(now) and was == now
        if not agree:
            mismatches.append(f"{place} was {_outline(was)}, and is now {_outline(now)}")
    return largest, mismatches


def _pairs(was: Any, now: Any, place: str) -> Iterator[tuple[str, Any, Any]]:
    """Walk both as far as their shapes agree."""
    if isinstance(was, dict) and isinstance(now, dict) and was.keys() == now.keys():
        for key in was:
            yield from _pairs(was[key], now[key], f"{place}.{key}")
    elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        for index, pair in enumerate(zip(was, now)):
            yield from _pairs(*pair, f"{place}[{index}]")
    else:
        yield place, was, now


def _outline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(value)}}}"
    return f"a list of {len(value)}" if isinstance(value, list) else repr(value)
