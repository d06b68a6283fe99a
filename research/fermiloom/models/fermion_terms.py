"""The terms that lattice models of fermions share."""

from fermiloom.models.operators import Term, Terms


def hopping(p: int, q: int, t: complex) -> Terms:
    """-t a+_p a_q - conj(t) a+_q a_p."""
    return [(((p, 1), (q, 0)), -t), (((q, 1), (p, 0)), -t.conjugate())]


def occupation(p: int) -> Term:
    """n_p = a+_p a_p."""
    return (p, 1), (p, 0)
