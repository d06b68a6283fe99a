"""Hamiltonians: lattice models, molecules and users' files."""

from fermiloom.models.hubbard import hubbard
from fermiloom.models.lattice import Lattice
from fermiloom.models.load import load_model
from fermiloom.models.model import Model
from fermiloom.models.spinless import spinless
from fermiloom.models.xyz import xyz

__all__ = ["Lattice", "Model", "hubbard", "load_model", "spinless", "xyz"]
