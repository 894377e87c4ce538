"""Hager and Zhang, "A survey of nonlinear conjugate gradient methods" (2006): one module for each section."""
