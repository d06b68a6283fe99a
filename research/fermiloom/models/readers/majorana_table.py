"""A table of Majorana images: one Pauli string a line, with `#` comments."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from fermiloom.models.readers.document import open_document

if TYPE_CHECKING:
    from fermimap.encoding import Encoding


def read_encoding(path: str | os.PathLike[str]) -> "Encoding":
    """The encoding, named after its file."""
    from fermimap.maps.custom import from_majoranas

    document = open_document(path)
    lines = (line.partition("#")[0].strip() for line in document.text.splitlines())
    images = list(filter(None, lines))
    try:
        return from_majoranas(images, Path(path).stem)
    except ValueError as error:
        raise document.error(str(error)) from None
