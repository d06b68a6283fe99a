import openfermion as of
import pytest

from fermiloom import load_model
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.graphs.symmetry import conserved_numbers, conserved_parities
from reference import random_hamiltonian

HUBBARD = of.fermi_hubbard(2, 2, 1.0, 4.0)
SPIN_FLIP = of.FermionOperator("[0^ 1] + [1^ 0]")
PAIRING = of.FermionOperator("[0^ 2^] + [2 0]")
UP, DOWN = [0, 2, 4, 6], [1, 3, 5, 7]


@pytest.mark.parametrize(
    "operator, numbers, parities",
    [
        (HUBBARD, [UP, DOWN], [UP, DOWN]),
        (HUBBARD + SPIN_FLIP, [list(range(8))], [list(range(8))]),
        (HUBBARD + PAIRING, [DOWN], [UP, DOWN]),
        (HUBBARD + of.FermionOperator("[1] + [1^]"), [UP], [UP]),
    ],
)
def test_only_true_symmetries_are_found(operator, numbers, parities):
    assert conserved_numbers(MajoranaSum.of(operator), 8) == numbers
    assert conserved_parities(MajoranaSum.of(operator), 8) == parities


def test_water_has_two_numbers_and_four_parities():
    water = MajoranaSum.of(load_model("water").operator)
    assert conserved_numbers(water, 14) == [list(range(0, 14, 2)), list(range(1, 14, 2))]
    assert len(conserved_parities(water, 14)) == 4


@pytest.mark.parametrize("seed", range(4))
def test_each_number_commutes(seed):
    operator = random_hamiltonian(8, 5, seed, quartic=True)
    sets = conserved_numbers(MajoranaSum.of(operator), 8)
    assert sorted(sum(sets, [])) == list(range(8))
    for modes in sets:
        number = of.FermionOperator.accumulate(of.number_operator(8, mode) for mode in modes)
        assert of.normal_ordered(of.commutator(number, operator)) == of.FermionOperator()
