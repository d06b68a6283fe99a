"""Settings that make every run of the tests the same, and quick on two workers."""

import os

# Read once, when NumPy and Matplotlib are first imported.
for variable in (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
):
    os.environ[variable] = "1"
os.environ["MPLBACKEND"] = "Agg"

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def no_real_service(monkeypatch):
    """No test may reach IBM, whatever account the person who runs them has saved."""
    import qiskit_ibm_runtime

    def refuse(*_, **__):
        pytest.fail("a test tried to sign in to IBM Quantum")

    monkeypatch.setattr(qiskit_ibm_runtime.QiskitRuntimeService, "__init__", refuse)
