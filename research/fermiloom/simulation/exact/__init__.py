"""Evolution with no Trotter error, on the states that the Hamiltonian can reach."""
