"""Opening HDF5 so that nothing outside the file is touched, and nothing huge is unpacked."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fermiloom.models.limits import MAX_FILE_BYTES
from fermiloom.models.readers.document import Document
from fermimap.memory import require_memory

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# Deflate, shuffle, Fletcher-32 and LZF. Any other filter would make HDF5 look for a plug-in.
_FILTERS = {1, 2, 3, 32000}


class ContentError(Exception):
    """A fault in what a sound HDF5 file holds."""


def is_hdf5(document: Document) -> bool:
    """Whether this is HDF5 of any kind."""
    return document.data.startswith(_SIGNATURE)


@contextmanager
def opened(document: Document) -> Iterator[Any]:
    """The file, with every failure to read it turned into one message."""
    import h5py

    try:
        with h5py.File(io.BytesIO(document.data), "r") as file:
            yield file
    except ContentError as error:
        raise document.error(str(error)) from None
    except (OSError, KeyError, RuntimeError, TypeError, ValueError, OverflowError) as error:
        raise document.error("the HDF5 data is cut off or damaged; copy it again") from error


def dataset(file: Any, key: str) -> Any:
    """A dataset that lies wholly in this file."""
    import h5py

    data = file[key] if isinstance(file.get(key, getlink=True), h5py.HardLink) else None
    if not isinstance(data, h5py.Dataset) or data.is_virtual or data.external:
        raise ContentError(f"{key} is a link or a group; store the numbers in the file itself")
    plan = data.id.get_create_plist()
    if any(plan.get_filter(k)[0] not in _FILTERS for k in range(plan.get_nfilters())):
        raise ContentError(f"{key} has an unusual compression; save it with gzip or none")
    return data


def check_size(data: Any, key: str, itemsize: int, remedy: str) -> None:
    """Refuse a dataset that would unpack past the limit, or past the free memory."""
    size = max(math.prod(data.shape), math.prod(data.chunks or ())) * itemsize
    if size > MAX_FILE_BYTES:
        raise ContentError(f"{key} unpacks past the limit of {MAX_FILE_BYTES:,} bytes")
    try:
        require_memory(2 * size, key, remedy)
    except ValueError as error:
        raise ContentError(error) from None
