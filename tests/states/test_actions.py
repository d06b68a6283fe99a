"""One mode's operator on a state, and between two, against OpenFermion's matrices."""

from functools import cache

import numpy as np
import openfermion as of
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fermiloom
from fermiloom.states.actions import Action
from fermiloom.states.products import FockState
from fermiloom.states.slater import Slater

SIZE = 6
MODES = range(SIZE)


@cache
def matrix(action, mode):
    create = of.get_sparse_operator(of.FermionOperator(f"{mode}^"), SIZE).toarray()
    parity = np.eye(1 << SIZE) - 2 * create @ create.T
    return {Action.CREATE: create, Action.DESTROY: create.T, Action.PARITY: parity}[action]


def check(action, mode, bra, ket, tolerance=1e-10):
    found, wanted = ket.applied(action, mode), matrix(action, mode) @ ket.vector()
    assert np.allclose(found[0] * found[1].vector() if found else 0, wanted, atol=tolerance)
    wanted = [bra.vector().conj() @ matrix(action, p) @ ket.vector() for p in MODES]
    assert np.allclose(bra.elements(action, MODES, ket), wanted, atol=tolerance)
    assert np.allclose(bra.reader(action, MODES, ket)(bra, ket), wanted, atol=tolerance)
    return np.abs(wanted).max()


def determinant(count, rng, sparse):
    """Sparse ones are often orthogonal, so that their overlaps are singular."""
    if sparse:
        return Slater(np.eye(SIZE)[rng.permutation(SIZE)[:count]] * 1j)
    return Slater(np.linalg.qr(rng.normal(size=(SIZE, SIZE, 2)) @ [1, 1j])[0][:count])


@pytest.mark.parametrize("action", Action)
@settings(max_examples=12)
@given(st.integers(0, SIZE), st.sampled_from(MODES), st.booleans(), st.integers(0, 99))
def test_determinants_and_their_listings(action, count, mode, sparse, seed):
    rng, change = np.random.default_rng(seed), {Action.CREATE: 1, Action.DESTROY: -1}.get(action, 0)
    bra, ket = (determinant(n % (SIZE + 1), rng, sparse) for n in (count + change, count))
    check(action, mode, bra, ket)
    check(action, mode, bra.listed(), ket.listed())


@pytest.mark.parametrize(
    ("backend", "encoding"), [("subspace", "parity"), ("qsim", "bk"), ("mps", None)]
)
def test_evolved_states(backend, encoding):
    model = fermiloom.hubbard(3, periodic=True, flux=0.7, mu=[0, 1, 0.3])
    options = {"backend": backend, "encoding": encoding, "time": 0.6, "steps": 4}
    options |= {"truncation": 0} if backend == "mps" else {}
    more, fewer = (fermiloom.evolve(model, initial=s, **options).state for s in ("udu", "0du"))
    pairs = {Action.CREATE: (more, fewer), Action.DESTROY: (fewer, more)}
    for action, mode in zip([*Action, *Action], [2, 4, 3, 5, 1, 0]):
        assert check(action, mode, *pairs.get(action, (more, more)), tolerance=1e-5) > 0.1


def test_what_vanishes_is_none():
    state = FockState((1, 0), True)
    assert state.applied(Action.CREATE, 0) is None and state.applied(Action.DESTROY, 1) is None
    factor, filled = state.applied(Action.CREATE, 1)
    assert np.allclose(factor * filled.vector(), [0, 0, 0, -1])
