"""OpenFermion's MolecularData in HDF5, whose `two_body_integrals[p, q, r, s]` is (ps|qr)."""

import io
import math
from typing import Any

from fermiloom.models.limits import MAX_FILE_BYTES
from fermiloom.models.model import Model
from fermiloom.models.molecules import check_sector, molecule
from fermiloom.models.readers.document import Document
from fermimap.memory import require_memory

DESCRIPTION = "OpenFermion's MolecularData in HDF5"

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_ROUNDING = 1e-6
# Deflate, shuffle, Fletcher-32 and LZF. Any other filter would make HDF5 look for a plug-in.
_FILTERS = {1, 2, 3, 32000}


class _ContentError(Exception):
    """A fault in what a sound HDF5 file holds."""


def recognises(document: Document) -> bool:
    """Whether this is HDF5 of any kind."""
    return document.data.startswith(_SIGNATURE)


def read(document: Document) -> Model:
    """Read the integrals, the electron count and the multiplicity, and nothing else."""
    import h5py

    from fermiloom.models.integrals import Integrals

    try:
        with h5py.File(io.BytesIO(document.data), "r") as file:
            n = max(_dataset(file, "one_body_integrals").shape, default=1)
            two_body = _array(file, "two_body_integrals", (n,) * 4).transpose(0, 3, 1, 2)
            one_body = _array(file, "one_body_integrals", (n, n))
            constant, electrons, multiplicity = (
                _array(file, key, ()).item()
                for key in ("nuclear_repulsion", "n_electrons", "multiplicity")
            )
    except _ContentError as error:
        raise document.error(str(error)) from None
    except (OSError, KeyError, RuntimeError, TypeError, ValueError, OverflowError) as error:
        raise document.error("the HDF5 data is cut off or damaged; copy it again") from error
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


def _dataset(file: Any, key: str) -> Any:
    """A dataset of numbers that lies wholly in this file."""
    import h5py

    link = file.get(key, getlink=True)
    if link is None:
        raise _ContentError(f"there is no {key}; give a file from OpenFermion's MolecularData.save")
    data = file[key] if isinstance(link, h5py.HardLink) else None
    if not isinstance(data, h5py.Dataset) or data.is_virtual or data.external:
        raise _ContentError(f"{key} is a link or a group; store the numbers in the file itself")
    # OpenFermion stores False for whatever was not computed.
    if data.dtype.kind not in "iufc" or not data.size or not data.id.get_storage_size():
        raise _ContentError(f"{key} holds no numbers; compute the integrals, then save again")
    plan = data.id.get_create_plist()
    if any(plan.get_filter(k)[0] not in _FILTERS for k in range(plan.get_nfilters())):
        raise _ContentError(f"{key} has an unusual compression; save it with gzip or none")
    return data


def _array(file: Any, key: str, shape: tuple[int, ...]) -> Any:
    import numpy as np

    data = _dataset(file, key)
    if data.shape != shape:
        raise _ContentError(f"{key} has the shape {data.shape}, where {shape} is expected")
    dtype = np.dtype(complex if data.dtype.kind == "c" else float)
    size = max(math.prod(shape), math.prod(data.chunks or ())) * dtype.itemsize
    if size > MAX_FILE_BYTES:
        raise _ContentError(f"{key} unpacks past the limit of {MAX_FILE_BYTES:,} bytes")
    try:
        require_memory(2 * size, key, "use fewer orbitals")
    except ValueError as error:
        raise _ContentError(error) from None
    values = np.asarray(data[()], dtype)
    if not np.isfinite(values).all():
        raise _ContentError(f"{key} has a value that is not finite")
    return values


def _symmetric(one_body: Any, two_body: Any) -> bool:
    """Whether h_pq = h_qp* and (pq|rs) = (rs|pq) = (qp|sr)*, checked one p at a time."""
    return bool(abs(one_body - one_body.conj().T).max() <= _ROUNDING) and all(
        abs(block - two_body[:, :, p].transpose(2, 0, 1)).max() <= _ROUNDING
        and abs(block - two_body[:, p].transpose(0, 2, 1).conj()).max() <= _ROUNDING
        for p, block in enumerate(two_body)
    )
