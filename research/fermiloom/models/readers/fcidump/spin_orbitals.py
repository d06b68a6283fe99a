"""Telling spin orbitals from spatial ones, which block2 writes under the same header."""

import logging

import numpy as np

from fermiloom.models.readers.fcidump.copies import differ, noise_floor
from fermiloom.models.readers.fcidump.header import Header
from fermiloom.models.readers.fcidump.records import Records


def has_spin_orbitals(header: Header, records: Records) -> bool:
    """Whether NORB counts spin orbitals, odd ones up and even ones down, with no flag for it.

    No integral may then turn an odd orbital into an even one. (ii|ii) has no effect on a spin
    orbital, so it is absent, or repeats the repulsion between the orbital's two spins.
    """
    n = header.orbitals
    if header.spin_orbitals or header.spin_blocks or n % 2:
        return False
    if header.electrons + abs(header.spin) > n:
        return False
    floor = noise_floor(records)
    present = (records.indices[1] > 0) & (abs(records.values) > floor)
    p, q, r, s = records.indices
    if not present.any() or (present & (((p ^ q) | (r ^ s)) & 1 > 0)).any():
        return False
    if records.indices.min() < 0 or records.indices.max() > n:
        return False
    densities = present & (p == q) & (r == s) & (r > 0) & ((p + 1) // 2 == (r + 1) // 2)
    own, between = np.zeros(n), np.zeros(n // 2)
    own[p[densities & (p == r)] - 1] = records.values[densities & (p == r)].real
    between[(p[densities & (p != r)] - 1) // 2] = records.values[densities & (p != r)].real
    if own.any() and not between.any():
        return False
    paired = between.any() and not (own.any() and differ(own, between.repeat(2), floor).any())
    cause = "no integral turns an odd orbital into an even one"
    name, log = records.document.path.name, logging.getLogger("fermiloom")
    if not header.general:
        if paired:
            log.warning(
                "%s: NORB is taken to count spatial orbitals, though %s; "
                "if they are spin orbitals, give --orbitals spin",
                name,
                cause,
            )
        return False
    if not paired:
        raise records.document.error(
            f"cannot tell what NORB counts, since IGENERAL=1 is set and {cause}, as in block2's "
            "spin orbitals; give --orbitals spin or --orbitals spatial"
        )
    log.warning(
        "%s: NORB is taken to count spin orbitals, since IGENERAL=1 is set and %s; "
        "--orbitals spatial overrules this",
        name,
        cause,
    )
    return True
