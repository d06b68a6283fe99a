"""The parts of `evolve`: its problem, its result, and its paths to simulators and devices."""
