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


def read(
    document: Document, *, integral_symmetry: int | None = None, orbitals: str | None = None
) -> Model:
    """Read any dialect. The header's electrons and spin become the default sector.

    The options overrule what the file suggests: whether two-body integrals have 8 or 4 equal
    copies, and whether NORB counts "spatial" or "spin" orbitals.
    """
    if integral_symmetry not in (None, 4, 8):
        raise ValueError(f"integral_symmetry must be 8 or 4, not {integral_symmetry!r}")
    if orbitals not in (None, "spatial", "spin"):
        raise ValueError(f"orbitals must be spatial or spin, not {orbitals!r}")
    header = read_header(document, orbitals)

    from fermiloom.models.readers.fcidump.assembly import assemble
    from fermiloom.models.readers.fcidump.records import read_records
    from fermiloom.models.readers.fcidump.spin_orbitals import has_spin_orbitals

    records = read_records(document, header.end)
    if orbitals is None and has_spin_orbitals(header, records):
        header = read_header(document, "spin")
    integrals = assemble(header, records, integral_symmetry)
    name = document.path.name
    if header.spin_chosen:
        logging.getLogger("fermiloom").info(
            "%s has an odd NELEC, and MS2 is 0 or absent; its default sector is 2 Sz = 1", name
        )
    model = molecule(integrals, name=name, electrons=header.electrons, spin=header.spin)
    return replace(model, build=integrals.smallest_operator)
