"""N. Andrei, Numerical comparison of conjugate gradient algorithms for unconstrained optimization (2007)."""
