"""One module or package for each encoding, and the three kinds that they share."""
