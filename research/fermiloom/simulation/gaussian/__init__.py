"""Free fermions, and the spin chains that are free fermions: exact in polynomial time."""
