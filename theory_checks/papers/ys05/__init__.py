"""H. Yabe and N. Sakaiwa, A new nonlinear conjugate gradient method for unconstrained optimization (2005)."""
