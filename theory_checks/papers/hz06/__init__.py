"""W. W. Hager and H. Zhang, A survey of nonlinear conjugate gradient methods (2006): "the survey".

One module a topic: quadratics, line searches, the first direction, the Fletcher–Reeves and Polak–Ribière families,
hybrids, parametric families, CG_DESCENT, its truncation, two runs that stall, and preconditioning. What they
share is in `helpers`.
"""
