"""The tiled loops of a product basis against plain matrices, and the engine built on them."""

import numpy as np
import openfermion as of
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import random_array

import fermiloom
from fermiloom.simulation import eigenstates
from fermiloom.simulation.subspace import eigenvalues, tiles
from fermiloom.simulation.subspace.product import ProductBasis
from reference import evolved, matrix

SHAPES = st.tuples(st.integers(2, 40), st.integers(2, 70))
MODEL = fermiloom.hubbard("3x2", t=0.6 + 0.8j, u=[4, 1, 2, 7, 3, 5], v=0.4, mu=[0, 1, 0, 2, 0, 0.5])


def random_crossed(rng, shape, count):
    tables = rng.normal(size=(count, 128)).view(complex)
    crossed = tiles.Crossed(
        tables, *(rng.integers(64, size=(count, n), dtype=np.uint8) for n in shape)
    )
    return crossed, [t[r[:, None] ^ c] for t, r, c in zip(*crossed)]


@given(SHAPES, st.integers(0, 3), st.booleans(), st.integers(1, 3))
def test_a_pass(shape, count, transposed, jobs):
    rng = np.random.default_rng(shape)
    ours = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    ours, (crossed, phases) = (
        np.asfortranarray(ours) if transposed else ours,
        random_crossed(rng, shape, count),
    )
    pairs = np.array([rng.permutation(shape[0])[:2] for _ in range(8)], np.uint32)
    angles, closing, plain = rng.normal(size=(8, 3)), rng.normal(size=shape[0]) + 1j, ours.copy()
    for k, (pair, (c, x, y)) in enumerate(zip(pairs, angles)):
        plain *= np.prod(phases, axis=0) if k == 5 else 1
        plain[pair] = np.array([[c, -x + 1j * y], [x + 1j * y, c]]) @ plain[pair]
    before, after = tiles.Turns(pairs[:5], angles[:5]), tiles.Turns(pairs[5:], angles[5:])
    tiles.evolve(ours, before, crossed, after, closing, jobs)
    assert np.allclose(ours, closing[:, None] * plain)


@given(SHAPES)
def test_products_and_marginals(shape):
    rng = np.random.default_rng(shape)
    given, out = rng.normal(size=(2, *shape))
    sparse = random_array((shape[0],) * 2, density=0.3, rng=rng).tocsr()
    crossed, terms = random_crossed(rng, shape, 2)
    expected = out + sparse @ given + 0.7 * sum(terms).real * given
    spread = [t.real[np.arange(64)[:, None] ^ c] for t, c in zip(crossed.tables, crossed.columns)]
    tiles.add_product(out, given, sparse.indptr, sparse.indices, sparse.data, 2)
    tiles.add_crossed(out, given, np.array(spread), crossed.rows, 0.7)
    assert np.allclose(out, expected)
    for found, axis in zip(tiles.marginals(given), (1, 0)):
        assert np.allclose(found, (given**2).sum(axis=axis))


@pytest.mark.filterwarnings("ignore:the free ground state")
@pytest.mark.parametrize("initial", ["u2d0ud", "singlets", "free"])
@pytest.mark.parametrize("backend", ["subspace", "exact"])
def test_a_product_is_never_listed_and_agrees_with_a_listed_basis(initial, backend):
    flip = of.FermionOperator("[0^ 1 3^ 2] + [2^ 3 1^ 0] + [0^ 2 5^ 5] + [2^ 0 5^ 5]")
    options = {"initial": initial, "backend": backend, "steps": 3, "time": 0.4}
    options["observe"] = ["energy", "spin-correlation", "echo", "one-body", flip]
    product = fermiloom.evolve(MODEL, **options)
    assert isinstance(product.state.space.basis, ProductBasis)
    assert "decoded" not in vars(product.state.space)
    plain = fermiloom.evolve(MODEL, mode_order="natural", **options)
    assert not isinstance(plain.state.space.basis, ProductBasis)
    for name, values in plain.observables.items():
        assert product.observables[name] == pytest.approx(values, abs=1e-12)
    assert product.state.distance(plain.state) < 1e-12


def test_many_independent_parts():
    model = fermiloom.xyz(7, jx=0, jy=0, jz=0, hx=np.arange(1, 8), hz=0.3)
    start = fermiloom.initial_state(model).vector()
    state = fermiloom.evolve(model, backend="exact").state
    assert state.vector() == pytest.approx(evolved(model.operator, 7, start, 1), abs=1e-12)


@pytest.mark.parametrize("room", [0, 2**40])
@pytest.mark.parametrize("model", [MODEL, fermiloom.hubbard(6, periodic=True)])
def test_lanczos_on_products_finds_every_copy(model, room, monkeypatch):
    monkeypatch.setattr(eigenstates, "_MOST_LISTED", 0)
    monkeypatch.setattr(eigenvalues, "_LARGEST_DENSE", 0)
    monkeypatch.setattr(eigenvalues, "available_bytes", lambda: room)
    whole, rows = matrix(model.operator, 12), np.bitwise_count(np.arange(4096)) == 5
    expected = np.linalg.eigvalsh(whole[rows][:, rows].toarray())[:4]
    result = fermiloom.levels(model, electrons=5, vectors=True)
    assert result.energies == pytest.approx(expected, abs=1e-10)
    for state in result.states:
        assert whole @ state.vector() == pytest.approx(state.energy * state.vector(), abs=1e-7)
    ground = fermiloom.ground_state(model, electrons=6, spin=0)
    run = fermiloom.evolve(model, initial=ground, backend="exact", observe="energy,echo", steps=1)
    assert "decoded" not in vars(ground.space)
    assert run.observables["echo"] == pytest.approx(1)
    assert run.observables["energy"] == pytest.approx(ground.energy)
