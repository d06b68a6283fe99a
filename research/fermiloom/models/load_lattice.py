"""From whatever a user gives as a lattice to a Lattice."""

import os
import re
from numbers import Integral
from typing import Any

from fermiloom.models.graphs import from_networkx
from fermiloom.models.lattice import Lattice
from fermiloom.models.tilings import complete, tile
from fermiloom.models.unit_cells import CELLS
from fermimap.naming import lookup

DEFAULT_LATTICE = "4"

_SHAPE = re.compile(r"[0-9]{1,18}(x[0-9]{1,18}){0,2}")
_KINDS = (*CELLS, "complete")
_EXAMPLES = "6, 4x4, 3x3x3, triangular:3x2, honeycomb:2x2, kagome:2x2, complete:4"


def load_lattice(lattice: Any, *, periodic: bool = False) -> Lattice:
    """Take a specification such as "4x4", a chain length, an edge-list file or a graph."""
    if isinstance(lattice, Integral):
        lattice = str(lattice)
    if isinstance(lattice, str) and (_SHAPE.fullmatch(lattice) or not os.path.exists(lattice)):
        return _from_specification(lattice, periodic)
    if periodic:
        raise ValueError("periodic does not apply to a graph or an edge list; add the edges to it")
    if isinstance(lattice, Lattice):
        return lattice
    if isinstance(lattice, str | os.PathLike):
        from fermiloom.models.readers import read_lattice

        return read_lattice(lattice)
    if hasattr(lattice, "is_directed"):
        return from_networkx(lattice)
    raise ValueError(
        f"cannot use a {type(lattice).__name__} as a lattice; "
        f"give one like {_EXAMPLES}, an edge-list file or a NetworkX graph"
    )


def _from_specification(text: str, periodic: bool) -> Lattice:
    name = "".join(text.lower().split()).replace("\N{MULTIPLICATION SIGN}", "x")
    kind, _, size = name.rpartition(":")
    if not _SHAPE.fullmatch(size):
        raise ValueError(
            f"lattice {text!r} is neither an existing file nor a specification like {_EXAMPLES}"
        )
    shape = tuple(map(int, size.split("x")))
    if 0 in shape:
        raise ValueError(f"lattice {name} has no sites; each side must be at least 1")
    kind = lookup("lattice", kind or ("chain", "square", "cubic")[len(shape) - 1], _KINDS)
    dimension = len(CELLS[kind].axes) if kind in CELLS else 1
    if len(shape) != dimension:
        raise ValueError(
            f"lattice {name} should be written like {kind}:{'x'.join('3' * dimension)}"
        )
    if kind in CELLS:
        return tile(CELLS[kind], shape, periodic=periodic, name=name)
    if periodic:
        raise ValueError(f"periodic does not apply to {name}, which has no boundary; leave it out")
    return complete(shape[0])
