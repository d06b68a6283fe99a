"""Stores that commit e125e60 wrote through the double of the service, with what it printed."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from qiskit.primitives import BitArray, DataBin, PrimitiveResult, PubResult, SamplerPubResult

from fermiloom.cli import main
from fermiloom.hardware import devices
from fermiloom.store import Store

CASES = sorted((Path(__file__).parent / "stores-format-1").iterdir())
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)


def rerun(case, state, capsys):
    shutil.copytree(case / state, "fermiloom-jobs")
    assert main([*(case / "command.txt").read_text().split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def assert_holds(found, released):
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(found[key], value)
    elif np.asarray(released).dtype.kind == "f":
        np.testing.assert_allclose(found, released, atol=1e-6)
    else:
        assert found == released


def replayed(value):
    """The runtime's result from which a record was read."""
    if "counts" in value:
        tables = ({bits[::-1]: n for bits, n in table.items()} for table in value["counts"])
        arrays = (BitArray.from_counts(table, len(next(iter(table)))) for table in tables)
        return PrimitiveResult([SamplerPubResult(DataBin(c=array)) for array in arrays])
    pairs = zip(np.array(value["values"]), np.array(value["errors"]))
    return PrimitiveResult([PubResult(DataBin(evs=evs, stds=stds)) for evs, stds in pairs])


@each_case
def test_a_finished_store_needs_no_service(case, monkeypatch, capsys):
    monkeypatch.setattr(devices, "connect", lambda: pytest.fail("stored results need no service"))
    assert_holds(rerun(case, "finished", capsys), json.loads((case / "result.json").read_text()))


@each_case
def test_a_waiting_job_is_collected_and_not_bought_again(case, service, capsys):
    results = (r.value for r in Store(case / "finished") if "primitive" in r.definition)
    for value in results:
        service.hold(value["job_id"], replayed(value))
    service.dead = [(1, 2), (3, 4)]  # Too few qubits are left to run most of them today.
    assert_holds(rerun(case, "waiting", capsys), json.loads((case / "result.json").read_text()))
    assert not service.submitted
