"""ffsim's operators and Hamiltonians as models, on the modes `2 * orbital + spin`."""

from dataclasses import replace
from typing import Any

import numpy as np

from fermiloom.models.integrals import Integrals
from fermiloom.models.limits import MAX_ORBITALS, check_limit
from fermiloom.models.model import Model
from fermiloom.models.molecules import check_sector, molecule
from fermiloom.models.operators import span, terms_model
from fermimap.memory import require_memory


def ladder_model(source: Any) -> Model:
    """A `FermionOperator`, or a Hamiltonian that is sparse as one."""
    operator = source._fermion_operator_() if hasattr(source, "norb") else source
    terms = {
        tuple((2 * orbital + spin, int(action)) for action, spin, orbital in term): coefficient
        for term, coefficient in operator.items()
    }
    if any(mode < 0 for term in terms for mode, _ in term):
        raise ValueError("the FermionOperator has a negative orbital; number orbitals from 0")
    orbitals = getattr(source, "norb", (span(terms) + 1) // 2)
    model = terms_model(type(source).__name__, terms.items(), 2 * orbitals, fermionic=True)
    return replace(model, spinful=True)


def spinless_model(source: Any) -> Model:
    """One mode for each orbital."""
    terms = (
        (tuple((orbital, int(action)) for action, _, orbital in term), coefficient)
        for term, coefficient in source._fermion_operator_().items()
    )
    return terms_model(type(source).__name__, terms, source.norb, fermionic=True)


def molecular_model(source: Any) -> Model:
    """Integrals with no electron count. Both libraries keep them in chemists' order."""
    _check_size(source)
    two_body = _pair_symmetric(source.two_body_tensor)
    return _integral_model(source, source.one_body_tensor, two_body)


def unrestricted_model(source: Any) -> Model:
    """Integrals for each spin."""
    _check_size(source)
    up, mixed, down = source.two_body_tensors
    two_body = np.stack([_pair_symmetric(up), mixed, _pair_symmetric(down)])
    return _integral_model(source, source.one_body_tensors, two_body)


def factorized_model(source: Any) -> Model:
    """The integrals that the factors multiply to."""
    _check_size(source)
    return replace(molecular_model(source.to_molecular_hamiltonian()), name=type(source).__name__)


def molecular_data_model(data: Any) -> Model:
    """A molecule, with its electrons as the default sector."""
    _check_size(data)
    up, down = map(int, data.nelec)
    check_sector("the MolecularData", data.norb, up + down, up - down)
    model = molecular_model(data.hamiltonian)
    return replace(model, name="MolecularData", electrons=up + down, spin=up - down)


def _check_size(source: Any) -> None:
    subject = f"the {type(source).__name__}"
    check_limit(subject, source.norb, MAX_ORBITALS, "orbitals")
    require_memory(48 * source.norb**4, subject, "use fewer orbitals")


def _pair_symmetric(two_body: np.ndarray) -> np.ndarray:
    """The same operator with (pq|rs) = (rs|pq), which ffsim does not ask for."""
    return np.asarray((two_body + two_body.transpose(2, 3, 0, 1)) / 2)


def _integral_model(source: Any, one_body: np.ndarray, two_body: np.ndarray) -> Model:
    name = type(source).__name__
    if not all(np.isfinite(part).all() for part in (source.constant, one_body, two_body)):
        raise ValueError(f"the {name} has an integral that is not finite; correct it")
    integrals = Integrals(source.constant, np.array(one_body), two_body)
    return molecule(integrals, name=name, electrons=None, spin=None)
