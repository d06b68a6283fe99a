"""The parts of a sweep: its plan, its points and its results."""
