"""Users' files, recognised by content.

A format is a module with `DESCRIPTION`, `recognises(document)` and `read(document)`,
listed in `MODEL_FORMATS`. Binary formats go first, since the others ask for text.
"""

import os

from fermiloom.models.lattice import Lattice
from fermiloom.models.model import Model
from fermiloom.models.readers import edge_list, fcidump, operator_text
from fermiloom.models.readers.document import open_document

MODEL_FORMATS = (
    operator_text,
    fcidump,
)


def read_model(path: str | os.PathLike[str]) -> Model:
    """Read a Hamiltonian or an observable in any known format."""
    document = open_document(path)
    for reader in MODEL_FORMATS:
        if reader.recognises(document):
            return reader.read(document)
    known = " or ".join(reader.DESCRIPTION for reader in MODEL_FORMATS)
    raise document.error(f"not a known format; give {known}, or pass an edge list as the lattice")


def read_lattice(path: str | os.PathLike[str]) -> Lattice:
    """Read an edge list."""
    document = open_document(path)
    if any(reader.recognises(document) for reader in MODEL_FORMATS):
        raise document.error("this is a Hamiltonian, not an edge list; pass it as the model")
    return edge_list.read(document)
