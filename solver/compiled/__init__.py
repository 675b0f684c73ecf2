"""What the solver needs from Numba: cached kernels, shared state and a clock. No mathematics lives here."""
