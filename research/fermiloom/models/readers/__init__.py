"""Users' files, recognised by content.

A format is a module with `DESCRIPTION`, `recognises(document)` and `read(document)`,
listed in `MODEL_FORMATS`. Binary formats go first, since the others ask for text.
"""

import os
from typing import Any

from fermiloom.models.lattice import Lattice
from fermiloom.models.model import Model
from fermiloom.models.readers import edge_list, fcidump, geometry, molecular_data, operator_text
from fermiloom.models.readers.document import open_document

MODEL_FORMATS = (molecular_data, operator_text, fcidump, geometry)


def read_model(
    path: str | os.PathLike[str],
    *,
    electrons: int | None = None,
    spin: int | None = None,
    **geometry_options: Any,
) -> Model:
    """Read a Hamiltonian or an observable in any known format.

    Only a geometry uses the sector asked for, `electrons` and `spin`, to choose its orbitals.
    """
    document = open_document(path)
    for reader in MODEL_FORMATS:
        if reader.recognises(document):
            if reader is geometry:
                return geometry.read(document, sector=(electrons, spin), **geometry_options)
            for option in geometry_options:
                raise document.error(f"{option} applies only to a geometry; leave it out")
            return reader.read(document)
    known = ", ".join(reader.DESCRIPTION for reader in MODEL_FORMATS)
    raise document.error(f"not a known format; give {known}, or pass an edge list as the lattice")


def read_lattice(path: str | os.PathLike[str]) -> Lattice:
    """Read an edge list."""
    document = open_document(path)
    if any(reader.recognises(document) for reader in MODEL_FORMATS):
        raise document.error("this is a Hamiltonian, not an edge list; pass it as the model")
    return edge_list.read(document)
