"""Seconds to read an FCIDUMP of 100 orbitals, beside PySCF's reader."""

from pathlib import Path

import numpy as np

from benchmarks.timing import Row, best_time, compared, in_process
from fermiloom.models.load import load_model

PACKAGES = ("pyscf", "numpy")
ORBITALS = 100
IRREPS = 8


def run() -> list[Row]:
    return [in_process(1, _measure)]


def _write(path: Path) -> int:
    """Random integrals with the zeros of D2h symmetry, as PySCF writes them; returns the count."""
    from pyscf.tools import fcidump

    rng = np.random.default_rng(0)
    p, q = np.tril_indices(ORBITALS)
    irreps = (p ^ q) % IRREPS
    allowed = (irreps[:, None] == irreps)[np.tril_indices(len(p))]
    two_body = rng.normal(size=len(allowed)) * allowed
    one_body = rng.normal(size=(ORBITALS, ORBITALS))
    fcidump.from_integrals(str(path), one_body + one_body.T, two_body, ORBITALS, 20, nuc=1.0)
    return int(allowed.sum())


def _measure() -> Row:
    from pyscf import ao2mo
    from pyscf.tools import fcidump

    path = Path("FCIDUMP")
    count = _write(path)
    seconds, model = best_time(lambda: load_model(path))
    peer_seconds, theirs = best_time(lambda: fcidump.read(str(path), verbose=False))
    ours = model.integrals
    if ours is None or not (
        ours.constant == theirs["ECORE"]
        and np.array_equal(ours.one_body, theirs["H1"])
        and np.array_equal(ao2mo.restore(8, ours.two_body, ORBITALS), theirs["H2"])
    ):
        raise RuntimeError("PySCF and Fermiloom read different integrals")
    row = {"orbitals": ORBITALS, "integrals": count, "file_mb": path.stat().st_size // 10**6}
    return row | {"peer": "pyscf", **compared(seconds, peer_seconds)}
