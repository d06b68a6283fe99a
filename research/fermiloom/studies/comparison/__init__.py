"""The result of `compare`, and its words, pictures and report."""
