"""CPU seconds for a Hubbard chain from the Néel state to time 2, on one thread.

TeNPy's own TEBD takes the same steps, with both charges conserved and its checks off. It gets the
loosest cut that errs by at most twice what our defaults do, on a short chain. Its layers hold the
interaction differently, so each is judged against its own converged run. It estimates no error,
while our time includes the second run that does.
"""

from collections.abc import Callable
from time import process_time
from typing import Any

import numpy as np

import fermiloom
from benchmarks.timing import Row, compared, in_process, rounded

PACKAGES = ("physics-tenpy",)
SITES, SHORT, U, TIME, STEPS = 60, 12, 4.0, 2.0, 20
CUTS, CONVERGED = (4e-4, 2e-4, 1e-4, 5e-5, 2.5e-5), 3e-6
WORK = {"populations after each step": 1, "the peer reads only the last step": STEPS}
"""How many steps the peer takes at once. It then merges the half steps between them."""


def run() -> list[Row]:
    return in_process(1, _measure)


def ours(sites: int, **limits: Any) -> Any:
    options = {"lattice": str(sites), "set": f"u={U}", "initial": "neel", "backend": "mps"}
    return fermiloom.evolve("hubbard", time=TIME, steps=STEPS, **options, **limits)


def tebd(sites: int, cut: float, at_once: int) -> np.ndarray:
    """The last populations."""
    from tenpy.algorithms.tebd import TEBDEngine
    from tenpy.models.hubbard import FermiHubbardChain
    from tenpy.networks.mps import MPS
    from tenpy.tools.optimization import temporary_level

    model = FermiHubbardChain({"L": sites, "t": 1.0, "U": U, "cons_N": "N", "cons_Sz": "Sz"})
    psi = MPS.from_lat_product_state(model.lat, [["up"], ["down"]])
    limits = {"chi_max": 512, "trunc_cut": cut, "svd_min": 1e-14}
    options = {"dt": TIME / STEPS, "order": 2, "N_steps": at_once, "trunc_params": limits}
    engine = TEBDEngine(psi, model, options)
    with temporary_level("skip_arg_checks"):
        for _ in range(STEPS // at_once):
            engine.run()
            populations = np.column_stack([psi.expectation_value(n) for n in ("Nu", "Nd")])
    return populations.ravel()


def _cpu_time(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start, answer = process_time(), work(*arguments)
    return process_time() - start, answer


def _measure() -> list[Row]:
    converged = ours(SHORT, truncation=CONVERGED, bond_dimension=512).populations[-1]
    error = abs(ours(SHORT).populations[-1] - converged).max()
    seconds, result = _cpu_time(ours, SITES)
    reference, rows = tebd(SHORT, CONVERGED, STEPS), []
    for work, at_once in WORK.items():
        for cut in CUTS:
            if (peer_error := abs(tebd(SHORT, cut, at_once) - reference).max()) <= 2 * error:
                break
        peer_seconds, _ = _cpu_time(tebd, SITES, cut, at_once)
        row = {"work": f"Hubbard chain of {SITES}, {work}", "peer": "TeNPy's TEBD", "peer_cut": cut}
        errors = {"error": error, "peer_error": peer_error, "estimate": result.truncation_error[-1]}
        errors = {name: rounded(value) for name, value in errors.items()}
        rows.append(row | compared(seconds, peer_seconds) | errors)
    return rows
