"""How does a Fock state evolve under `exp(-i H t)`?"""
