"""Which encoding is cheapest for this Hamiltonian?"""
