"""A user's own encoding, from a table of Majorana images."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from fermimap.algebra.paulis import LETTERS, PauliSum
from fermimap.algebra.rows import Rows
from fermimap.algebra.stabilizers import signed_paulis
from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding

MOST_MODES = 1024
_SPARSE = re.compile(r"(?:[IXYZ][0-9]{1,9}\s*)+")
_DENSE = re.compile(r"[IXYZ_]+")


@dataclass(frozen=True, eq=False)
class Table(Encoding):
    """A user's images, in which mode `k` has place `k` until `fermimap.build` is given an order."""


def from_majoranas(images: Iterable[Any], name: str = "custom") -> Encoding:
    """The encoding with `a_p = (images[2p] + i images[2p + 1]) / 2`.

    An image is text, such as `"Z0 X1"` or `"-ZXI"` with qubit 0 on the left, or a `QubitOperator`
    of one term. The `2n` images must act on `n` qubits and all anticommute. Preparing and decoding
    states also needs every number operator to be diagonal.
    """
    table = [_parse(image, k) for k, image in enumerate(images)]
    n_modes, odd = divmod(len(table), 2)
    if odd or not 0 < n_modes <= MOST_MODES:
        raise ValueError(
            f"{name} has {len(table)} images; give two for each of up to {MOST_MODES} modes"
        )
    if (highest := max((factor >> 2 for row, _ in table for factor in row), default=0)) >= n_modes:
        raise ValueError(
            f"{name} acts on qubit {highest}; {n_modes} modes take the qubits 0 to {n_modes - 1}"
        )
    rows, signs = Rows.of(row for row, _ in table), np.array([sign for _, sign in table])
    strings = enumerate(signed_paulis(PauliSum(n_modes, rows, signs)))
    for (j, one), (k, other) in combinations(strings, 2):
        if one.commutes(other):
            raise ValueError(f"images {j} and {k} of {name} commute; all pairs must anticommute")
    return Table(name, n_modes, tuple(range(n_modes)), Strings.from_factors(rows, 1 - signs))


def _parse(image: Any, index: int) -> tuple[list[int], int]:
    """An image's factors and its sign."""
    text = image.strip().upper() if isinstance(image, str) else ""
    body = text[1:].lstrip() if text[:1] in ("+", "-") else text
    sign: Any = -1 if text.startswith("-") else 1
    if _SPARSE.fullmatch(body):
        term = [(int(qubit), pauli) for pauli, qubit in re.findall(r"([XYZ])(\d+)", body)]
    elif _DENSE.fullmatch(body):
        term = [(qubit, pauli) for qubit, pauli in enumerate(body) if pauli in "XYZ"]
    elif isinstance(terms := getattr(image, "terms", None), dict) and len(terms) == 1:
        ((term, sign),) = terms.items()
    else:
        sign = None
    if sign not in (1, -1) or len(dict(term)) < len(term) or {p for _, p in term} - set("XYZ"):
        raise ValueError(
            f"image {index}, {str(image)[:40]!r}, is not one Pauli string with the sign +1 or -1; "
            "write it like Z0 X1 or -ZXI"
        )
    return sorted(4 * qubit + LETTERS.index(pauli) for qubit, pauli in term), int(sign.real)
