import gzip
import json
import logging
import tracemalloc
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fermiloom import levels
from fermiloom.models import integrals as integrals_module
from fermiloom.models.integrals import Integrals
from fermiloom.models.load import load_model
from fermiloom.models.readers import fcidump
from fermiloom.models.readers.document import Document
from fermiloom.states.bits import initial_bits

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "inputs"
INDEX = SAMPLES / "energies.json"
ENERGIES = json.loads(INDEX.read_text())["fcidump"] if INDEX.exists() else {}
FLAGS = {"plain": "", "halves": "", "complex": "", "lz": "SYMLZ=1,-1", "iuhf": "IUHF=1"}
FLAGS |= {"uhf": "UHF=.TRUE.", "complex uhf": "UHF=T"}
HEAD = "&FCI NORB=2,NELEC=2 /\n"


def read(text):
    return fcidump.read(Document(Path("dump"), text.encode()))


def random_integrals(dialect, n, rng):
    def draw(*shape):
        return rng.normal(size=shape) + (1j * rng.normal(size=shape) if "complex" in dialect else 0)

    h, g = draw(2, n, n), draw(3, n, n, n, n)
    h, g = h + h.transpose(0, 2, 1).conj(), g + g.transpose(0, 2, 1, 4, 3).conj()
    if "complex" not in dialect and dialect != "lz":
        g = g + g.transpose(0, 2, 1, 3, 4)
    g[::2] = g[::2] + g[::2].transpose(0, 3, 4, 1, 2)
    restricted = dialect in ("plain", "complex", "lz")
    return Integrals(rng.normal(), *((h[0], g[0]) if restricted else (h, g)))


def write(dialect, integrals, rng):
    """Each integral under one or two of its equivalent names, in random order."""
    n = integrals.n_orbitals

    def line(value, *indices):
        text = (
            f"( {value.real:.17E}, {value.imag:.17E})" if "complex" in dialect else f"{value:.17E}"
        )
        return " ".join([text.replace("E", rng.choice(list("EeDd"))), *map(str, indices)])

    def index(p, spin):
        return 1 + {"halves": p + n * spin, "uhf": 2 * p + spin}.get(dialect.split()[-1], p)

    def block(array, spins):
        copies = {}
        for at in product(range(n), repeat=array.ndim):
            names = [at, at[1::-1] + at[:1:-1]]
            if "complex" not in dialect and dialect != "lz":
                names += [name[1::-1] + name[2:] for name in names]
            if len(set(spins)) == 1:
                names += [name[2:] + name[:2] for name in names]
            copies[min(names)] = names
        chosen = [names[k] for names in copies.values() for k in rng.choice(len(names), 2)]
        padding = [0] * (4 - array.ndim)
        lines = [line(array[at], *map(index, at, spins), *padding) for at in chosen]
        return [*rng.permutation(lines), line(0.0, 0, 0, 0, 0) if dialect == "iuhf" else ""]

    count = 1 if integrals.one_body.ndim == 2 else 3
    lines = [f" &FCI NORB={n * (2 if 'uhf' in dialect.split() else 1)} NELEC=2,", FLAGS[dialect]]
    lines.append(rng.choice(["/", " &END", "$end"]))
    for s, t in [(0, 0), (1, 1), (0, 1)][:count]:
        lines += block(integrals.two_body_block(s, t), (s, s, t, t))
    for s in (0, 1)[:count]:
        lines += block(integrals.one_body_block(s), (s, s))
    return "\n".join([*lines, line(integrals.constant, 0, 0, 0, 0), line(9.0, 1, 0, 0, 0)])


@pytest.mark.parametrize("dialect", FLAGS)
@settings(max_examples=10, deadline=None, derandomize=True)
@given(n=st.integers(1, 3), seed=st.integers(0, 2**32))
def test_what_is_written_is_read(dialect, n, seed):
    rng = np.random.default_rng(seed)
    written = random_integrals(dialect, n, rng)
    found = read(write(dialect, written, rng)).integrals
    assert found.constant == written.constant
    np.testing.assert_allclose(found.one_body, written.one_body, atol=1e-14)
    np.testing.assert_allclose(found.two_body, written.two_body, atol=1e-14)
    for spins in product((0, 1), repeat=2):
        expected = written.coulomb_and_exchange(*spins)
        np.testing.assert_allclose(found.coulomb_and_exchange(*spins), expected, atol=1e-14)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dialect", FLAGS)
def test_damaged_copies_give_a_result_or_our_error(dialect):
    rng = np.random.default_rng(0)
    text = write(dialect, random_integrals(dialect, 2, rng), rng)
    pieces = ["", "\n", "nan", "9" * 30, "E999", "\n(,)\n", *"0139-.,()*/=&# \N{SUPERSCRIPT TWO}"]
    refusals = []
    for _ in range(300):
        start = rng.integers(rng.choice([50, len(text)]))
        end = start + rng.choice([0, 1, 1, 40, len(text)])
        try:
            found = read(text[:start] + rng.choice(pieces) + text[end:]).integrals
        except ValueError as error:
            refusals.append(str(error))
        else:
            assert np.isfinite(found.two_body).all()
    assert refusals
    assert all(message.startswith("dump") for message in refusals)


@pytest.mark.parametrize("dialect", FLAGS)
def test_the_symbolic_operator_equals_the_tensor(dialect, monkeypatch):
    from openfermion import FermionOperator, get_fermion_operator, normal_ordered

    monkeypatch.setattr(integrals_module, "_SMALL_TENSOR", 0)
    monkeypatch.setattr(integrals_module, "_ENTRIES_PER_INTEGRAL", 0)
    rng = np.random.default_rng(1)
    written = random_integrals(dialect, 2, rng)
    operator = read(write(dialect, written, rng)).operator
    assert isinstance(operator, FermionOperator)
    expected = get_fermion_operator(written.to_openfermion())
    assert normal_ordered(operator - expected).induced_norm() < 1e-10


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("&FCI NORB=2,\nNELEC=", "line 1: .*cut off"),
        ("&FCI NORB=2 /", "line 1: .*no NELEC"),
        ("&FCI\nNORB=900000,NELEC=2 /", "line 2: .*past the limit"),
        ("&FCI NORB=2,NELEC=5 /", "line 1: no state"),
        ("&FCI NORB=2,NELEC=2,MS2=1 /", "line 1: no state"),
        ("&FCI NORB=2,NELEC=2,\nST=1 /", "line 2: .*not Hermitian"),
        ("&FCI NORB=2,NELEC=2,IUHF=1 /\n1 1 1 1 1\n0 0 0 0 0", "line 3: .*cut off"),
        ("&FCI NORB=2,NELEC=2,UHF=T /\n1 1 2 0 0", "line 2: .*flips a spin"),
        (HEAD, "line 1: .*cut off"),
        (HEAD + "1 1 1 1 1\n", "line 2: .*cut off"),
        (HEAD + "1 1 1 0 0\n\n1 2 2 0", "line 4: .*cut off"),
        ("&FCI NORB=3,NELEC=2 /\n1 1 2 3 3\n1 1 1 0 0", "line 3: .*cut off"),
        (HEAD + "1 1 1 0 0\n1 5 5 0 0", "line 3: .*out of range"),
        (HEAD + "1 1 1 0 0\n1 3 3 1 1", "line 3: .*out of range"),
        (HEAD + "1 3 1 0 0", "line 2: .*out of range"),
        (HEAD + "1 0 1 0 1", "line 2: .*out of range"),
        (HEAD + "1 1 2 0 0\n! note\n2 2 1 0 0", "line 4: .*disagrees with line 2"),
        (HEAD + "(1,1) 1 2 0 0\n(1,1) 2 1 0 0", "line 3: .*not Hermitian"),
        (HEAD + "(1,1) 1 1 0 0", "line 2: .*not Hermitian"),
        (HEAD + "\nNaN 1 1 0 0", "line 3: .*not finite"),
        (HEAD + "1D999 1 1 0 0", "line 2: .*not finite"),
        (HEAD + "0,2 1 0 0", "line 2: cannot read"),
        pytest.param(HEAD + "1 1 1 0 0\n" * 40000 + "inf 1 1 0 0", "line 40002: ", id="long"),
    ],
)
def test_refusals_name_the_file_line_and_cause(text, message):
    with pytest.raises(ValueError, match=f"^dump, {message}"):
        read(text)


def test_fortran_forms_and_what_is_assumed(caplog):
    with caplog.at_level(logging.INFO, "fermiloom"):
        model = read("title\n&fci norb=2 nelec=3 ms2=0 orbsym=2*1 /\n4. 4*1\n-.5-001,1,2,0,0")
    assert (model.electrons, model.spin, model.integrals.irreps) == (3, 1, ("1", "1"))
    assert (model.integrals.two_body[0, 0, 0, 0], model.integrals.one_body[1, 0]) == (4, -0.05)
    assert "2 Sz = 1" in caplog.text
    assert "no constant" in caplog.text


def test_a_gzipped_hubbard_dimer_has_its_closed_form_energy(tmp_path):
    path = tmp_path / "INTDUMP"
    path.write_bytes(gzip.compress(f"{HEAD}4 1 1 1 1\n4 2 2 2 2\n-1 2 1 0 0\n1 0 0 0 0".encode()))
    assert levels(path, count=1).energies == pytest.approx([3 - 8**0.5])


def test_a_tiny_file_of_many_orbitals_takes_little_memory():
    text = "&FCI NORB=300,NELEC=2 /\n1 300 300 300 300\n-2 300 300 0 0\n0 0 0 0 0"
    tracemalloc.start()
    model = read(text)
    bits = initial_bits(model, "hf")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
    assert bits == (0,) * 598 + (1, 1)
    assert len(model.operator.terms) < 10


@pytest.mark.parametrize("name", ENERGIES)
def test_public_files_give_their_energies(name):
    expected = ENERGIES[name]
    if not expected["hermitian"]:
        with pytest.raises(ValueError, match="not Hermitian"):
            load_model(SAMPLES / name)
        return
    model = load_model(SAMPLES / name)
    assert levels(model, count=1).energies[0] == pytest.approx(expected["ground_energy"], abs=2e-6)
    filled, operator = np.flatnonzero(initial_bits(model, "hf")), model.operator
    g = operator.two_body_tensor[np.ix_(*[filled] * 4)]
    energy = operator.constant + operator.one_body_tensor[filled, filled].sum()
    energy += np.einsum("pqqp", g) - np.einsum("pqpq", g)
    assert energy == pytest.approx(expected["lowest_determinant_energy"], abs=2e-6)
