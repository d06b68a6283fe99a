"""No test may reach IBM, whatever account the person who runs them has saved."""

import pytest


@pytest.fixture(autouse=True)
def no_real_service(monkeypatch, tmp_path):
    import qiskit_ibm_runtime

    def refuse(*_, **__):
        pytest.fail("a test tried to sign in to IBM Quantum")

    monkeypatch.setattr(qiskit_ibm_runtime.QiskitRuntimeService, "__init__", refuse)
    monkeypatch.chdir(tmp_path)
