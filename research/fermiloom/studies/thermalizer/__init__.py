"""The variational quantum thermalizer: `rho = U(angles) diag(p) U(angles)+`."""
