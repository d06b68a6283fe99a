"""FCIDUMP: a Fortran namelist, then one `value i j k l` record to a line."""

import logging
from dataclasses import replace

from fermiloom.models.model import Model
from fermiloom.models.molecules import molecule
from fermiloom.models.readers.document import Document
from fermiloom.models.readers.fcidump.header import find_opening, read_header

DESCRIPTION = "an FCIDUMP"


def recognises(document: Document) -> bool:
    """Whether a line near the top opens with &FCI."""
    return find_opening(document) is not None


def read(document: Document) -> Model:
    """Read any dialect. The header's electrons and spin become the default sector."""
    header = read_header(document)

    from fermiloom.models.readers.fcidump.assembly import assemble
    from fermiloom.models.readers.fcidump.records import read_records

    integrals = assemble(header, read_records(document, header.end))
    name = document.path.name
    if header.spin_chosen:
        logging.getLogger("fermiloom").info(
            "%s has an odd NELEC, and MS2 is 0 or absent; its default sector is 2 Sz = 1", name
        )
    model = molecule(integrals, name=name, electrons=header.electrons, spin=header.spin)
    return replace(model, build=integrals.smallest_operator)
