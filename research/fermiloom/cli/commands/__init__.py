"""One module per command, each with a `COMMAND` and a line in `cli/registry.py`."""
