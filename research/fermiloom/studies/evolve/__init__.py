"""How does a state evolve under `exp(-i H t)`?"""
