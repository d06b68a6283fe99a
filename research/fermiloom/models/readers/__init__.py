"""Users' files, recognised by content.

A format is a module with `DESCRIPTION`, `recognises(document)` and `read(document)`,
listed in `MODEL_FORMATS`. The keywords of `read` are the options that the format takes. Binary
formats go first, since the others ask for text.
"""

import inspect
import os
from typing import Any

from fermiloom.models.lattice import Lattice
from fermiloom.models.model import Model
from fermiloom.models.readers import (
    edge_list,
    expression,
    fcidump,
    geometry,
    hamlib,
    molecular_data,
    operator_text,
    pauli_json,
    pauli_table,
)
from fermiloom.models.readers.document import open_document

_MARKED_FORMATS = (hamlib, molecular_data, operator_text, fcidump, geometry)
# An edge list between sites named X0, X1, ... looks just like these.
_PAULI_FORMATS = (pauli_json, pauli_table, expression)
MODEL_FORMATS = _MARKED_FORMATS + _PAULI_FORMATS


def read_model(
    path: str | os.PathLike[str],
    *,
    electrons: int | None = None,
    spin: int | None = None,
    keep_noise: bool = False,
    **options: Any,
) -> Model:
    """Read a Hamiltonian or an observable in any known format.

    Only a geometry uses the sector asked for, `electrons` and `spin`, to choose its orbitals.
    `keep_noise` likewise goes only to the formats that remove rounding noise as they read.
    """
    document = open_document(path)
    for reader in MODEL_FORMATS:
        if reader.recognises(document):
            accepted = inspect.signature(reader.read).parameters
            for option in options.keys() - accepted.keys():
                raise document.error(
                    f"{option} does not apply to {reader.DESCRIPTION}; leave it out"
                )
            if "sector" in accepted:
                options["sector"] = (electrons, spin)
            if "keep_noise" in accepted:
                options["keep_noise"] = keep_noise
            return reader.read(document, **options)
    known = ", ".join(reader.DESCRIPTION for reader in MODEL_FORMATS)
    raise document.error(f"not a known format; give {known}, or pass an edge list as the lattice")


def read_lattice(path: str | os.PathLike[str]) -> Lattice:
    """Read an edge list."""
    document = open_document(path)
    if any(reader.recognises(document) for reader in _MARKED_FORMATS):
        raise document.error("this is a Hamiltonian, not an edge list; pass it as the model")
    try:
        return edge_list.read(document)
    except ValueError as error:
        if any(reader.recognises(document) for reader in _PAULI_FORMATS):
            raise ValueError(f"{error}. If it holds Pauli labels, pass it as the model") from None
        raise
