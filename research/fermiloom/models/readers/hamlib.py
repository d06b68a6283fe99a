"""HamLib's HDF5: many operators, each a data set of OpenFermion's plain text under a key."""

from dataclasses import replace
from typing import Any

from fermiloom.models.model import Model
from fermiloom.models.readers import operator_text
from fermiloom.models.readers.document import Document
from fermiloom.models.readers.hdf5 import check_size, dataset, is_hdf5, opened
from fermiloom.models.readers.keys import choose_key

DESCRIPTION = "HamLib's HDF5"

_MOLECULAR_DATA = ("one_body_integrals", "two_body_integrals", "n_electrons", "multiplicity")


def recognises(document: Document) -> bool:
    """Whether this is HDF5 that holds text, and is not a MolecularData."""
    if not is_hdf5(document):
        return False
    with opened(document) as file:
        return set(file).isdisjoint(_MOLECULAR_DATA) and bool(_texts(file))


def read(document: Document, *, key: str | None = None) -> Model:
    """Read the operator under `key`, and no other."""
    with opened(document) as file:
        paths = _texts(file)
    path = choose_key(document, paths, key)
    with opened(document) as file:
        data = dataset(file, path)
        check_size(data, path, data.dtype.itemsize, "use a smaller operator")
        text = data[(0,) * data.ndim]
    inner = Document(document.path / path, bytes(text))
    return replace(operator_text.read(inner), name=f"{document.path.name} {path}")


def _texts(file: Any) -> list[str]:
    """The paths of the data sets that hold one string. Links are not followed."""
    import h5py

    paths = []

    def note(path: str, item: Any) -> None:
        if (
            isinstance(item, h5py.Dataset)
            and h5py.check_string_dtype(item.dtype)
            and item.size == 1
        ):
            paths.append(path)

    file.visititems(note)
    return paths
