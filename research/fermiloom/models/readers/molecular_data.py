"""OpenFermion's MolecularData in HDF5, whose `two_body_integrals[p, q, r, s]` is (ps|qr)."""

from typing import Any

from fermiloom.models.model import Model
from fermiloom.models.molecules import check_sector, molecule
from fermiloom.models.readers.document import Document
from fermiloom.models.readers.hdf5 import ContentError, check_size, dataset, is_hdf5, opened

DESCRIPTION = "OpenFermion's MolecularData in HDF5"

_ROUNDING = 1e-6


def recognises(document: Document) -> bool:
    """Whether this is HDF5 of any kind."""
    return is_hdf5(document)


def read(document: Document) -> Model:
    """Read the integrals, the electron count and the multiplicity, and nothing else."""
    from fermiloom.models.integrals import Integrals

    with opened(document) as file:
        n = max(_numbers(file, "one_body_integrals").shape, default=1)
        two_body = _array(file, "two_body_integrals", (n,) * 4).transpose(0, 3, 1, 2)
        one_body = _array(file, "one_body_integrals", (n, n))
        constant, electrons, multiplicity = (
            _array(file, key, ()).item()
            for key in ("nuclear_repulsion", "n_electrons", "multiplicity")
        )
    if constant.imag or any(x.imag or x.real % 1 or x.real < 1 for x in (electrons, multiplicity)):
        raise document.error("the electron count, multiplicity or nuclear repulsion is impossible")
    if not _symmetric(one_body, two_body):
        raise document.error(
            "the integrals are not those of a Hermitian Hamiltonian in OpenFermion's index order"
        )
    electrons, spin = int(electrons.real), int(multiplicity.real) - 1
    check_sector(str(document.path), n, electrons, spin)
    integrals = Integrals(constant.real, one_body, two_body)
    return molecule(integrals, name=document.path.name, electrons=electrons, spin=spin)


def _numbers(file: Any, key: str) -> Any:
    """A dataset of numbers that lies wholly in this file."""
    if file.get(key, getlink=True) is None:
        raise ContentError(f"there is no {key}; give a file from OpenFermion's MolecularData.save")
    data = dataset(file, key)
    # OpenFermion stores False for whatever was not computed.
    if data.dtype.kind not in "iufc" or not data.size or not data.id.get_storage_size():
        raise ContentError(f"{key} holds no numbers; compute the integrals, then save again")
    return data


def _array(file: Any, key: str, shape: tuple[int, ...]) -> Any:
    import numpy as np

    data = _numbers(file, key)
    if data.shape != shape:
        raise ContentError(f"{key} has the shape {data.shape}, where {shape} is expected")
    dtype = np.dtype(complex if data.dtype.kind == "c" else float)
    check_size(data, key, dtype.itemsize, "use fewer orbitals")
    values = np.asarray(data[()], dtype)
    if not np.isfinite(values).all():
        raise ContentError(f"{key} has a value that is not finite")
    return values


def _symmetric(one_body: Any, two_body: Any) -> bool:
    """Whether h_pq = h_qp* and (pq|rs) = (rs|pq) = (qp|sr)*, checked one p at a time."""
    return bool(abs(one_body - one_body.conj().T).max() <= _ROUNDING) and all(
        abs(block - two_body[:, :, p].transpose(2, 0, 1)).max() <= _ROUNDING
        and abs(block - two_body[:, p].transpose(0, 2, 1).conj()).max() <= _ROUNDING
        for p, block in enumerate(two_body)
    )
