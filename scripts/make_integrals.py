"""Generate the STO-3G integrals of the built-in molecules. Needs PySCF.

python scripts/make_integrals.py [FOLDER]
"""

import argparse
import json
import math
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Any

import numpy as np
import pyscf
from pyscf import fci, gto, symm

from fermiloom.files import write_atomically
from fermiloom.models.chemistry import converged_field
from fermiloom.models.mean_field import orbital_integrals
from fermiloom.models.molecules import FORMAT_VERSION

Atoms = list[tuple[str, tuple[float, float, float]]]

DATA = Path(__file__).resolve().parents[1] / "research" / "fermiloom" / "models" / "data"
HALF_ANGLE = math.radians(104.51 / 2)
Y, Z = 0.9575 * math.sin(HALF_ANGLE), 0.9575 * math.cos(HALF_ANGLE)

# Angstrom, with the largest Abelian point group of each.
MOLECULES: dict[str, tuple[Atoms, str]] = {
    "h2": ([("H", (0, 0, 0)), ("H", (0, 0, 0.7414))], "D2h"),
    "lih": ([("Li", (0, 0, 0)), ("H", (0, 0, 1.45))], "C2v"),
    "water": ([("O", (0, 0, 0)), ("H", (0, Y, Z)), ("H", (0, -Y, Z))], "C2v"),
}


def canonical_orbitals(field: Any) -> tuple[np.ndarray, np.ndarray]:
    """Orbitals by energy then irrep, each with its largest first-atom coefficient positive."""
    irreps = np.asarray(field.get_orbsym())
    order = np.lexsort((irreps, field.mo_energy.round(8)))
    orbitals = np.asarray(field.mo_coeff)[:, order]
    first_atom = orbitals[slice(*field.mol.aoslice_by_atom()[0, 2:])]
    largest = first_atom[abs(first_atom).argmax(axis=0), range(len(order))]
    return orbitals * np.sign(largest), irreps[order]


def record(atoms: Atoms, group: str) -> dict[str, Any]:
    """One copy of each integral that symmetry allows, and the energies to check them by."""
    molecule = gto.M(atom=atoms, basis="sto-3g", symmetry=group, verbose=0)
    field = converged_field(molecule, str(atoms), gradient=1e-10, cycles=500)
    orbitals, irreps = canonical_orbitals(field)
    integrals = orbital_integrals(field, orbitals)
    one_body, two_body = integrals.one_body, integrals.two_body
    pairs = list(combinations_with_replacement(range(len(irreps)), 2))
    return {
        "format_version": FORMAT_VERSION,
        "method": f"RHF/STO-3G by PySCF {pyscf.__version__}; hartree and angstrom",
        "geometry": atoms,
        "point_group": group,
        "irreps": [symm.irrep_id2name(group, irrep) for irrep in irreps],
        "electrons": molecule.nelectron,
        "spin": molecule.spin,
        "hf_energy": field.e_tot,
        "fci_energy": fci.FCI(field).kernel()[0],
        "constant": integrals.constant,
        "one_body": [[p, q, one_body[p, q]] for p, q in pairs if irreps[p] == irreps[q]],
        # PySCF numbers irreps so that their product is an exclusive or.
        "two_body": [
            [p, q, r, s, two_body[p, q, r, s]]
            for (p, q), (r, s) in combinations_with_replacement(pairs, 2)
            if irreps[p] ^ irreps[q] == irreps[r] ^ irreps[s]
        ],
    }


def main() -> None:
    """Write one JSON file for each molecule, with a line for each integral."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=DATA)
    folder = parser.parse_args().folder
    for name, (atoms, group) in MOLECULES.items():
        data = record(atoms, group)
        fields = (f' "{key}": {json.dumps(value)}' for key, value in data.items())
        text = ",\n".join(fields).replace("], [", "],\n  [")
        write_atomically(folder / f"{name}.json", f"{{\n{text}\n}}\n")
        print(
            f"{name}: HF {data['hf_energy']:.10f}, FCI {data['fci_energy']:.10f}", *data["irreps"]
        )


if __name__ == "__main__":
    main()
