"""The parts of `packet`: the waves on the grid, the result, and its pictures."""
