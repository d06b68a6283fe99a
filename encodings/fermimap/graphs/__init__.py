"""An operator's interaction graph, its backbones and symmetries, and orders of its modes."""
