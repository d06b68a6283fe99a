from itertools import product

import networkx as nx
import numpy as np
import openfermion as of
import pytest

from fermiloom.models import hubbard, load_model, spinless
from fermiloom.models.load_lattice import load_lattice
from fermiloom.models.registry import usual_parameters
from fermiloom.states.bits import initial_bits


def matrix(lattice, **options):
    """h, with H = sum h[p, q] a+_p a_q."""
    model = spinless(lattice, v=0, **options)
    h = np.zeros((model.size, model.size), complex)
    for ((p, _), (q, _)), value in model.operator.terms.items():
        h[p, q] = value
    assert (h == h.conj().T).all()
    return h


def assert_band(h, band):
    assert np.allclose(np.linalg.eigvalsh(h), np.sort(np.ravel(band)), atol=1e-12)


def gained(h, loop):
    """The phase factor of hopping round a loop."""
    factor = np.prod([-h[b, a] for a, b in zip(loop, [*loop[1:], loop[0]])])
    return factor / abs(factor)


@pytest.mark.parametrize("model", [hubbard, spinless])
def test_zeros_and_usual_values_change_no_term(model):
    extra = {"t2": "0", "flux": 0} | usual_parameters(model.__name__)
    for lattice in "2", "3x2", "3x3x3", "complete:3":
        terms = model(lattice, **extra).operator.terms
        assert list(terms.items()) == list(model(lattice).operator.terms.items())


def test_hubbard_with_t2_and_v_equals_openfermions():
    theirs = of.FermiHubbardModel(
        of.HubbardSquareLattice(4, 3),
        tunneling_parameters=[("neighbor", (0, 0), 1.0), ("diagonal_neighbor", (0, 0), -0.3)],
        interaction_parameters=[("onsite", (0, 0), 4.0), ("neighbor", (0, 0), 0.5)],
    ).hamiltonian()
    ours = hubbard("4x3", periodic=True, t2=-0.3, v=0.5)
    assert of.normal_ordered(ours.operator) == of.normal_ordered(theirs)
    assert initial_bits(hubbard("4x3", t2=0.3), "neel") == initial_bits(hubbard("4x3"), "neel")


@pytest.mark.parametrize("size", [3, 4, 5, 8])
def test_a_rings_band(size):
    k = (2 * np.pi * np.arange(size) - 0.7) / size
    for lattice in [size, f"1x{size}"]:
        h = matrix(lattice, periodic=True, t2=0.3, flux=0.7)
        assert_band(h, -2 * np.cos(k) - 0.6 * np.cos(2 * k))
        assert np.isclose(
            gained(matrix(lattice, periodic=True, flux=0.7), range(size)), np.exp(0.7j)
        )
    if size > 4:
        assert np.allclose(matrix(nx.cycle_graph(size), t2=0.3, flux=0.7), h)


def test_bands_of_tori():
    x, y = np.meshgrid(2 * np.pi * np.arange(4) / 4, 2 * np.pi * np.arange(6) / 6)
    square = -2 * (np.cos(x) + np.cos(y)) - 1.2 * np.cos(x) * np.cos(y)
    assert_band(matrix("4x6", periodic=True, t2=0.3), square)
    dirac = 2 * np.hypot(np.cos(x), np.cos(y))[:, :2]
    assert_band(matrix("4x6", periodic=True, flux="pi"), [dirac, -dirac])
    f = abs(1 + np.exp(1j * x) + np.exp(1j * y))
    graphene = [sign * f - 0.3 * (f**2 - 3) for sign in (1, -1)]
    assert_band(matrix("honeycomb:4x6", periodic=True, t2=0.3), graphene)


@pytest.mark.parametrize(
    ("spec", "periodic", "area", "flux"),
    [
        ("4x3", False, 1, 0.37),
        ("2x5", True, 1, 0.37),
        ("5x2", True, 1, 0.37),
        ("7x7", True, 1, 2 * np.pi * 3 / 49),
        ("triangular:4x3", False, 3**0.5 / 4, 0.37),
        ("triangular:7x7", True, 3**0.5 / 4, 2 * np.pi * 3 / 98),
        ("honeycomb:3x3", False, 3**1.5 / 2, 0.37),
        ("honeycomb:4x5", True, 3**1.5 / 2, 2 * np.pi * 3 / 20),
        ("kagome:3x2", False, 3**0.5 / 4, 0.37),
        ("kagome:4x5", True, 3**0.5 / 4, 2 * np.pi * 3 / 160),
    ],
)
def test_every_triangle_of_hops_encloses_its_share_of_the_field(spec, periodic, area, flux):
    lattice = load_lattice(spec, periodic=periodic)
    h, places = matrix(lattice, t2=0.3, flux=flux), np.array(lattice.positions)
    periods = np.array(lattice.tiling.cell.axes) * np.c_[list(lattice.tiling.shape)] * periodic
    images = np.array(list(product((0, -1, 1), repeat=2))) @ periods

    def step(a, b):
        return min(places[b] - places[a] + images, key=lambda v: round(np.linalg.norm(v), 6))

    triangles = list(nx.simple_cycles(nx.Graph(h != 0), 3))
    assert len(triangles) > lattice.n_sites
    for a, b, c in triangles:
        enclosed = np.linalg.det([step(a, b), step(a, c)]) / 2
        assert np.isclose(gained(h, [a, b, c]), np.exp(1j * flux * enclosed / area))


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize(
    "spec", ["4x3", "3x4", "2x3", "5x2", "triangular:3x3", "honeycomb:3x2", "kagome:2x3"]
)
def test_a_flux_of_pi_gives_real_hops(spec, periodic):
    h = matrix(spec, periodic=periodic, flux=np.pi)
    assert set(h.ravel()) == {0, 1, -1}
    assert (h == matrix(spec, periodic=periodic, flux="-pi")).all()


def test_pi_on_rings_diagonals_and_as_typed():
    assert set(matrix(6, periodic=True, t2=0.5, flux="pi").ravel()) == {0, 1, -1, 0.5, -0.5}
    assert set(matrix("4x3", t2=0.5, flux="pi").ravel()) == {0, 1, -1, 0.5j, -0.5j}
    typed = matrix("4x3", periodic=True, flux="3.14159")
    assert (typed == matrix("4x3", periodic=True, flux="2*pi/2")).all()


def test_users_graphs():
    grid = nx.grid_2d_graph(3, 4)
    assert np.count_nonzero(matrix(grid, t=0, t2=1)) == 2 * (12 + 4 + 6)
    nx.set_node_attributes(grid, {(y, x): (0.3 * x + 5, 0.3 * y) for y, x in grid}, "pos")
    assert np.allclose(matrix(grid, t2=0.3, flux=0.4), matrix("4x3", t2=0.3, flux=0.4))
    assert matrix(grid, t2={((1, 1), (0, 0)): 2})[0, 5] == -2
    grid.add_edges_from([((0, 0), (1, 1)), ((0, 1), (1, 0))])
    with pytest.raises(ValueError, match="no edges cross"):
        hubbard(grid, flux=1)


def test_any_fermionic_model_takes_a_sector():
    for options, sector in ({"electrons": 3}, (3, None)), ({"spin": 2}, (4, 2)):
        model = load_model("hubbard", **options)
        assert (model.electrons, model.spin) == sector
    assert load_model("spinless", electrons=1).electrons == 1


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("hubbard", {"flux": 1}, "no loop"),
        ("hubbard", {"lattice": "3x3x3", "flux": 1}, "three ways"),
        ("hubbard", {"lattice": "complete:4", "flux": 1}, "no edges cross"),
        ("hubbard", {"lattice": nx.petersen_graph(), "flux": 1}, "pos"),
        ("hubbard", {"lattice": "triangular:2x3", "periodic": True, "flux": 1}, "at least 3"),
        ("hubbard", {"lattice": "3x3", "periodic": True, "flux": "pi"}, "8pi/9 = 2.79.* 10pi/9"),
        ("hubbard", {"flux": "pi/0"}, "real number"),
        ("hubbard", {"flux": [1, 2]}, "real number"),
        ("hubbard", {"lattice": 2, "t2": 1}, "no second neighbours"),
        ("hubbard", {"t2": {(0, 1): 1}}, "not a second-neighbour"),
        ("hubbard", {"electrons": 9}, "from 0 to 8"),
        ("hubbard", {"electrons": 3, "spin": 0}, "odd spin"),
        ("spinless", {"electrons": 2, "spin": 0}, "leave out the spin"),
        ("xyz", {"electrons": 2}, "does not apply"),
    ],
)
def test_refusals(model, options, message):
    with pytest.raises(ValueError, match=message):
        load_model(model, **options)
