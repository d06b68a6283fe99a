"""A molecule's step as orbital rotations between layers of density-density terms."""
