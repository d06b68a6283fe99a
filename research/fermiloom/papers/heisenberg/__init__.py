"""Heisenberg evolution on a device, and thermal states."""

CITATION = (
    "Herrera Rojas, Time Simulation of an Anisotropic Heisenberg Chain in a "
    "Superconducting Quantum Processor, bachelor's thesis (2021)"
)

MODULES: tuple[str, ...] = (
    "trotter_error",
    "bond",
    "fidelity",
    "benchmark",
    "hubbard",
    "grid",
    "thermal",
)  # fmt: skip
