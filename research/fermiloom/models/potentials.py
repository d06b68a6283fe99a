"""Potentials on a grid: by name, as a function, or as samples in an array or a file."""

import io
import logging
import os
import re
from collections.abc import Callable, Mapping
from inspect import signature
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from fermiloom.models.readers.document import Document, open_document
from fermiloom.models.readers.numerals import parse_number
from fermiloom.models.readers.table import check_decimal_marks, read_table

Potential = str | os.PathLike[str] | Callable[..., Any] | np.ndarray | list[float]
Shapes = Mapping[str, Callable[..., Any]]


def harmonic(x: np.ndarray, k: float = 1.0, centre: float = 0.0) -> np.ndarray:
    return k * (x - centre) ** 2 / 2


def barrier(
    x: np.ndarray, height: float = 2.0, width: float = 1.0, centre: float = 0.0
) -> np.ndarray:
    return height * (abs(x - centre) <= width / 2)


def double_well(x: np.ndarray, height: float = 2.0, minimum: float = 3.0) -> np.ndarray:
    return height * ((x / minimum) ** 2 - 1) ** 2


def spring(r: np.ndarray, k: float = 1.0) -> np.ndarray:
    return harmonic(r, k)


def coulomb(r: np.ndarray, strength: float = 1.0, softening: float = 1.0) -> np.ndarray:
    return strength / np.hypot(r, softening)


WELLS: Shapes = {
    "free": lambda x: 0 * x,
    "harmonic": harmonic,
    "barrier": barrier,
    "double-well": double_well,
}
PAIRS: Shapes = {"harmonic": spring, "coulomb": coulomb}


def sample(potential: Potential, points: np.ndarray, shapes: Shapes, what: str) -> np.ndarray:
    """One finite real value for each point. Text is `NAME`, `NAME:KEY=VALUE,...` or a file."""
    values: Any
    if isinstance(potential, str) and potential.partition(":")[0] in shapes:
        name, _, settings = potential.partition(":")
        with np.errstate(all="ignore"):
            values = shapes[name](points, **_parameters(name, settings, shapes[name]))
    elif isinstance(potential, str | os.PathLike):
        if not Path(potential).is_file():
            raise ValueError(
                f"the {what} {str(potential)!r} is neither a file nor one of {', '.join(shapes)}"
            )
        values = read_samples(potential)
    elif callable(potential):
        values = [potential(point) for point in points]
    else:
        values = potential
    samples = np.asarray(values)
    if samples.shape != points.shape:
        raise ValueError(
            f"the {what} needs one column of {len(points)} samples, one for each grid point, "
            f"not the shape {samples.shape}; resample it or change the qubits"
        )
    if samples.dtype.kind not in "biuf":
        raise ValueError(f"the {what} must hold real numbers, not {samples.dtype}")
    if not np.isfinite(samples).all():
        where = points[~np.isfinite(samples)][0]
        raise ValueError(f"the {what} is not finite at {where:g}; soften or cap it there")
    return samples.astype(float)


def _parameters(name: str, settings: str, shape: Callable[..., np.ndarray]) -> dict[str, float]:
    known = list(signature(shape).parameters)[1:]
    parameters = {}
    for setting in filter(None, settings.split(",")):
        key, _, value = map(str.strip, setting.partition("="))
        if key not in known:
            raise ValueError(
                f"{name} has no parameter {key!r}; it takes {', '.join(known) or 'none'}"
            )
        try:
            parameters[key] = float(value)
        except ValueError:
            raise ValueError(f"{key} of {name} must be a number, not {value!r}") from None
        if not np.isfinite(parameters[key]) or (key == "width" and parameters[key] <= 0):
            kind = "positive" if key == "width" else "finite"
            raise ValueError(f"{key} of {name} must be a {kind} number, not {value}")
    return parameters


def read_samples(path: str | os.PathLike[str]) -> np.ndarray:
    """A NumPy array, or one column or one row of numbers under any headings."""
    document = open_document(path)
    if document.data.startswith(b"\x93NUMPY"):
        return _read_array(document)
    # In a single column a comma separates nothing, so it is a decimal one.
    rows, _ = read_table(document, separator=";")
    cells = [(row.line, ";".join(row.cells).strip(",|")) for row in rows]
    start = next((k for k, (_, cell) in enumerate(cells) if not _is_heading(cell)), len(cells))
    if start == len(cells):
        raise document.error("found no samples; give one number a line, and no other column")
    for line, _ in cells[:start]:
        logging.getLogger("fermiloom").info("%s: line %d is a heading", path, line)
    cells = cells[start:]
    if len(cells) == 1:
        line, text = cells[0]
        cells = [(line, cell) for cell in re.split(";" if ";" in text else r", *|\s+", text)]
    values: list[float] = []
    for line, cell in cells:
        value = None if re.search(r"[\s(]", cell.strip()) else parse_number(cell)
        if not isinstance(value, float) or not np.isfinite(value):
            raise document.error(
                f"cannot read {cell[:30]!r}; give one finite real number a line", line=line
            )
        values.append(value)
    check_decimal_marks(document, cells)
    if len(cells) > 2 and all("," in cell for _, cell in cells):
        steps = np.diff(np.trunc(values))
        if steps[0] and (steps == steps[0]).all():
            raise document.error(
                "the commas may mark decimals or a second column; give one, with decimal points",
                line=cells[0][0],
            )
    return np.array(values)


def _is_heading(text: str) -> bool:
    return parse_number(text) is None and bool(re.search(r"^[^-+.\d]|[^\W\d]{2}", text))


def _read_array(document: Document) -> np.ndarray:
    """Unlike `np.load`, this allocates nothing on the word of the header."""
    stream = io.BytesIO(document.data)
    try:
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
        return np.frombuffer(document.data, dtype, offset=stream.tell()).reshape(shape)
    except (ValueError, TypeError, SyntaxError, TokenError) as error:
        raise document.error("the array is cut off or holds no numbers; save it again") from error
