"""The simulators: one package for each, behind the interface in `simulator` and the `registry`."""
