"""W. W. Hager and H. Zhang, A survey of nonlinear conjugate gradient methods (2006): "the survey".

One module a topic, in the order that `theory_checks.catalogue` gives. What they share is in `helpers`.
"""
