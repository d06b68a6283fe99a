"""What each lattice model takes where neither the caller nor the lattice gives a value."""

DEFAULTS = {
    "hubbard": {"t": 1.0, "u": 4.0, "mu": 0.0},
    "spinless": {"t": 1.0, "v": 1.0, "mu": 0.0},
    "xyz": {"jx": 1.0, "jy": 1.0, "jz": 1.0, "hx": 0.0, "hy": 0.0, "hz": 0.0},
}
"""Any other parameter is zero. A sweep's stored keys include these, so add none to a model."""
