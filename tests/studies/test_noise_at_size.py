"""`noise` on free fermions, and on a chip."""

import math
from dataclasses import replace

import numpy as np
import pytest

import fermiloom
from fermiloom.circuits.gates import Gate
from fermiloom.hardware.calibration import Calibration, GateData, QubitData
from fermiloom.simulation.noise.faults import Place
from fermiloom.studies.noise.calibrated import Calibrated
from fermimap.algebra.paulis import X, Y, Z

QUICK = {"steps": 2, "error_rates": 0.003, "trajectories": 200}


@pytest.mark.parametrize(("model", "name"), [("hubbard", "u"), ("spinless", "v")])
def test_no_interaction_is_the_limit_of_a_weak_one(model, name):
    options = {"lattice": "3x2", "encodings": "jw,aux", "one_qubit_error": 1e-4, **QUICK}
    free, weak = (fermiloom.noise(model, **{name: size}, **options) for size in (0, 1e-5))
    assert (free.engine, free.interaction_at_zero) == ("gaussian", True)
    assert (weak.engine, weak.interaction_at_zero) == ("state-vector", False)
    for row, limit in zip(weak.rows, free.rows):
        assert row.two_qubit_gates == limit.two_qubit_gates
        for key in ("error", "postselected_error", "kept"):
            assert getattr(row, key) == pytest.approx(getattr(limit, key), rel=1e-3)


def test_a_free_operator_has_no_further_gates():
    model = fermiloom.hubbard(3, u=0)
    options = {"initial": "100110", "encodings": "jw", **QUICK}
    kept, bare = fermiloom.noise(model, **options), fermiloom.noise(model.operator, **options)
    assert (bare.engine, bare.interaction_at_zero) == ("gaussian", False)
    assert bare.rows[0].two_qubit_gates < kept.rows[0].two_qubit_gates


def test_a_start_that_is_not_gaussian_falls_back_or_is_refused():
    options = {"u": 0, "initial": "singlets", "encodings": "jw", **QUICK}
    assert fermiloom.noise("hubbard", lattice=2, **options).engine == "state-vector"
    with pytest.raises(ValueError, match="start from a product state"):
        fermiloom.noise("hubbard", lattice="6x6", **options)


def test_a_device_takes_the_circuit_that_compare_counts():
    shared = {"lattice": "3x2", "steps": 2, "order": 2, "initial": "neel", "device": "14"}
    result = fermiloom.noise("hubbard", u=0, encodings="jw,aux", trajectories=50, **shared)
    assert (result.device, result.calibrated) == ("14", False)
    assert [row.error_rate for row in result.rows] == [1e-4, 3e-4, 1e-3]
    (counted,) = fermiloom.compare("hubbard", encodings="jw", **shared).rows
    assert result.rows[0].two_qubit_gates == counted.routed_two_qubit_gates
    assert result.rows[0].scheme == counted.scheme
    assert "needs 20 qubits" in result.skipped[0].reason


def test_a_named_device_brings_its_errors_unless_rates_are_given(tmp_path):
    options = {"lattice": 4, "encodings": "jw", "device": "fake_manila", "steps": 2}
    own = fermiloom.noise("spinless", output=tmp_path / "own.png", **options)
    (row,) = own.rows
    assert own.calibrated
    assert "calibration" in str(own)
    uniform = fermiloom.noise("spinless", error_rates=row.error_rate, **options)
    assert not uniform.calibrated
    assert row.kept < uniform.rows[0].kept - 0.05
    with pytest.raises(ValueError, match="has its own"):
        fermiloom.noise("spinless", idle_error=0.01, **options)


def test_the_places_of_a_calibration():
    gates = {("sx", (q,)): GateData(0.001 * (q + 1), 1.0) for q in range(3)}
    gates |= {("cz", (0, 1)): GateData(0.01, 10.0), ("cz", (1, 2)): GateData(0.02, 20.0)}
    device = Calibration((QubitData(100.0, 50.0, (0.01, 0.03)),) * 3, gates)
    circuit = [Gate("RX", (0,), 0.0), Gate("CZ", (0, 1)), Gate("CX", (1, 2)), Gate("S", (1,))]

    def places(calibration):
        events = Calibrated(calibration).with_places(circuit, [0, 1])
        return [
            (tuple(e.generators), e.chance) for e in events if isinstance(e, Place) and e.chance
        ]

    # Qubit 0 waits through the second gate. Qubit 2 needs one pulse to make it from a CZ.
    flip = (1 - math.exp(-20 / 100)) / 4
    expected = [
        *[((X, Z), 0.001)] * 2,
        ((X, Z, 4 + X, 4 + Z), 0.01),
        ((8 + X, 8 + Z), 0.003),
        ((4 + X, 4 + Z, 8 + X, 8 + Z), 0.02),
        *[((X,), flip), ((Y,), flip), ((Z,), (1 - math.exp(-20 / 50)) / 2 - flip)],
        *[((X,), 0.02), ((4 + X,), 0.02)],
    ]
    assert places(device) == [(where, pytest.approx(chance)) for where, chance in expected]
    lasting = replace(device, qubits=(QubitData(np.inf, np.inf, (0, 0)),) * 3)
    assert places(lasting) == expected[:5]
