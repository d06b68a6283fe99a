"""Matrix product states on TeNPy, for chains and ladders."""
