"""Hubbard quenches that were run on quantum processors, beside Fermiloom's."""

CITATION = (
    "F. Alam et al. (Phasecraft), arXiv:2510.26845 (2025), and "
    "G. S. Hartnett et al. (Q-CTRL), arXiv:2605.04025 (2026)"
)

MODULES = (
    "willow",
    "gates",
    "heron",
)
