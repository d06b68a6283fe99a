import numpy as np
import openfermion as of
import pytest

import fermiloom
from reference import basis_vector, evolved, matrix

NAMES = ["double-occupancy", "spin", "spin-correlation", "density-correlation", "one-body", "echo"]
MODEL = fermiloom.hubbard(3, t=0.6 + 0.8j, mu=[0, 0.5, 0.2])


def expected_values(start, time):
    vector = evolved(MODEL.operator, 6, start, time)

    def mean(operator):
        return np.vdot(vector, matrix(operator, 6) @ vector)

    n = [of.number_operator(6, p) for p in range(6)]
    sz = [(up - down) / 2 for up, down in zip(n[::2], n[1::2])]
    density = [up + down for up, down in zip(n[::2], n[1::2])]
    weights = np.linalg.svd(vector.reshape(4, -1), compute_uv=False) ** 2
    return {
        "double-occupancy": [mean(up * down) for up, down in zip(n[::2], n[1::2])],
        "spin": [mean(s) for s in sz],
        "spin-correlation": [[mean(a * b) for b in sz] for a in sz],
        "density-correlation": [[mean(a * b) for b in density] for a in density],
        "one-body": [[mean(of.FermionOperator(f"{p}^ {q}")) for q in range(6)] for p in range(6)],
        "echo": abs(np.vdot(start, vector)) ** 2,
        "entropy": -weights @ np.log(weights),
    }


@pytest.mark.parametrize("encoding", ["jw", "bk", "ternary-tree", "superfast", "compact"])
@pytest.mark.parametrize("backend", ["qsim", "subspace"])
def test_named_observables(encoding, backend):
    options = {"encoding": encoding, "backend": backend, "order": 4, "initial": "singlets"}
    result = fermiloom.evolve(MODEL, observe=[*NAMES, "entropy"], **options)
    start = fermiloom.initial_state(MODEL, "singlets").vector()
    for name, values in expected_values(start, 1).items():
        assert result.observables[name][-1] == pytest.approx(np.array(values), abs=1e-4), name


def test_spins_and_typed_operators():
    model = fermiloom.xyz(3, hx=0.4)
    result = fermiloom.evolve(model, observe="spin,spin-correlation,Z0 Z1,0.5 X0 + Y1 Y2", order=4)
    vector = evolved(model.operator, 3, basis_vector([1, 0, 1]), 1)
    z0, zz, mixed = (
        np.vdot(vector, matrix(of.QubitOperator(text), 3) @ vector).real
        for text in ("Z0", "Z0 Z1", "0.5 [X0] + [Y1 Y2]")
    )
    spin, correlation, *typed = (values[-1] for values in result.observables.values())
    assert [spin[0], correlation[0, 1], *typed] == pytest.approx(
        [z0 / 2, zz / 4, zz, mixed], abs=1e-3
    )


def test_diagonal_observables_come_from_the_shots():
    result = fermiloom.evolve(MODEL, observe=NAMES, shots=50, encoding="bk")
    shares = result.probabilities
    doubles = sum(share for bits, share in shares.items() if bits[:2] == "11")
    assert result.observables["double-occupancy"][-1, 0] == pytest.approx(doubles)
    assert result.observables["echo"][-1] == pytest.approx(shares.get("100110", 0))
    up, down = result.populations[:, ::2], result.populations[:, 1::2]
    assert result.observables["spin"] == pytest.approx((up - down) / 2)


def test_a_simulated_device_prepares_singlets_and_reads_observables_from_counts():
    options = {"lattice": 2, "initial": "singlets", "steps": 2, "time": 0.4}
    options["observe"] = "double-occupancy,spin-correlation"
    exact = fermiloom.evolve("hubbard", **options)
    noisy = fermiloom.evolve("hubbard", backend="fake_manila", shots=2000, **options)
    for name, values in exact.observables.items():
        assert noisy.observables[name] == pytest.approx(values, abs=0.07)
        assert noisy.errors["observables"][name].shape == values.shape
        assert abs(noisy.observables[name] - values).mean() < (
            abs(noisy.raw_observables[name] - values).mean()
        )
    assert "raw spin-correlation with site 0" in str(noisy)
    assert noisy.state is None
    noisy.plot()


def test_a_large_lattice_is_printed_in_its_own_shape():
    result = fermiloom.evolve(
        "spinless", lattice="6x5", initial="1" + "0" * 29, time=0.1, steps=1, backend="exact"
    )
    rows = str(result).split("population at time 0.1:\n")[1].split("\n\n")[0].splitlines()
    printed = np.array([row.split() for row in rows], float)
    assert printed == pytest.approx(result.populations[-1].reshape(5, 6), abs=1e-3)


def test_arrays_and_complex_values_survive_saving(tmp_path):
    result = fermiloom.evolve(MODEL, observe=NAMES, output=tmp_path / "run.json")
    loaded = fermiloom.load_result(tmp_path / "run.json")
    for name, values in result.observables.items():
        assert np.array_equal(loaded.observables[name], values)
    assert str(loaded) == str(result)
    assert loaded.to_pandas()["Im one-body[0,2]"].tolist() == (
        result.observables["one-body"][:, 0, 2].imag.tolist()
    )
    loaded.plot()


@pytest.mark.parametrize(
    "model, options, message",
    [
        ("xyz", {"observe": "double-occupancy"}, "needs electrons"),
        ("xyz", {"observe": "one-body"}, "needs fermions"),
        ("spinless", {"observe": "spin"}, "no spin"),
        ("hubbard", {"observe": "Z0 Z1"}, "another kind"),
        ("hubbard", {"observe": "0^ 1"}, "not Hermitian"),
        ("hubbard", {"observe": "double-occupation"}, "did you mean 'double-occupancy'"),
        ("xyz", {"observe": "entropy", "backend": "fake_manila"}, "use a simulator"),
    ],
)
def test_refusals(model, options, message):
    with pytest.raises(ValueError, match=message):
        fermiloom.evolve(model, **options)
