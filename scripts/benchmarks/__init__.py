"""Fermiloom beside its peers. Each suite is a module with a `run` that returns its rows."""
