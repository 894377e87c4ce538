"""Y.-H. Dai, Convergence of nonlinear conjugate gradient methods (2001)."""
