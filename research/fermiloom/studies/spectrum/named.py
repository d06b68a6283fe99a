"""Coupling operators by name, whose lines are those of `response` with the same kind.

    particle    c+ + c, with spin up
    spin        Sz - <Sz>
    charge      n - <n>

`KIND:SITE` acts on one site, and `KIND` on site 0. `KIND:k=J` is the wave of `momenta[J]`: for
particles `c+_k = sum_j exp(i k R_j) c+_j / sqrt(N)`, and for densities the normalised
`sum_j cos(k R_j) O_j`, which is Hermitian and so holds both `k` and `-k`.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np

from fermiloom.models.model import Model
from fermiloom.states.state import State
from fermiloom.studies.response.kinds import KINDS, kind_of
from fermiloom.studies.response.momenta import momenta_of


def is_named(operator: Any) -> bool:
    """Whether it starts with the name of a kind, and is no file."""
    named = isinstance(operator, str) and operator.partition(":")[0] in KINDS
    return named and not Path(operator).is_file()


def named_operator(model: Model, text: str, start: State) -> Any:
    """The OpenFermion operator of this name. A density is taken from its mean in `start`."""
    from openfermion import FermionOperator, QubitOperator

    name, colon, place = text.partition(":")
    if not (match := re.fullmatch(r"(k=)?([0-9]{1,9})", place if colon else "0")):
        raise ValueError(f"cannot read the operator {text}; write {name}:SITE or {name}:k=INDEX")
    kind, index = kind_of(name, model), int(match[2])
    amplitudes = _wave(model, index) if match[1] else _site(model, index)
    total = FermionOperator() if model.fermionic else QubitOperator()
    if name == "particle":
        for site in np.flatnonzero(amplitudes).tolist():
            mode, amplitude = kind.width * site, complex(amplitudes[site])
            total += FermionOperator(f"{mode}^", amplitude)
            total += FermionOperator(f"{mode}", amplitude.conjugate())
        return total
    weights = np.kron(amplitudes.real / np.linalg.norm(amplitudes.real), kind.weights)
    modes = np.flatnonzero(weights).tolist()
    for mode in modes:
        parity = f"[] - 2 [{mode}^ {mode}]" if model.fermionic else f"Z{mode}"
        total += float(weights[mode]) * type(total)(parity)
    mean = weights[modes] @ start.parity_means(tuple((mode,) for mode in modes))
    return total - round(float(mean), 9) * type(total)("")


def _site(model: Model, site: int) -> np.ndarray:
    if site >= model.n_sites:
        raise ValueError(f"{model.name} has no site {site}; give one from 0 to {model.n_sites - 1}")
    return np.asarray(np.arange(model.n_sites) == site, complex)


def _wave(model: Model, index: int) -> np.ndarray:
    tiling = model.lattice.tiling if model.lattice else None
    if tiling is None or len(tiling.cell.sites) > 1:
        raise ValueError(
            f"a momentum needs a regular lattice with one site a cell, which {model.name} is not; "
            "name a site instead"
        )
    momenta = momenta_of(tiling)
    if index >= len(momenta):
        raise ValueError(
            f"{model.name} has no momentum {index}; give k from 0 to {len(momenta) - 1}"
        )
    wave = np.exp(1j * np.array(tiling.corners()) @ momenta[index])
    real, imaginary = (np.where(abs(part) < 1e-12, 0, part) for part in (wave.real, wave.imag))
    return np.asarray((real + 1j * imaginary) / len(wave) ** 0.5)
