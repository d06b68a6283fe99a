"""`response`: spectral functions and structure factors, from correlations in time."""
