"""Finds a proof that a person can read: a few exact identities whose every term has an evident sign.

It works as the papers do. To show P ≥ 0, it factors P, and in each factor it replaces one quantity by a bound that a
hypothesis gives, or completes a square. What is left is a smaller P. Random steps tell which moves leave it true.
All of it is exact and takes symbolic parameters, so nothing has to be rounded. It may fail on a true statement.

    abstraction  names for the long quantities that a case bounds
    polynomials  a case's expressions as polynomials, and those as formula text
    points       random steps that meet a case's hypotheses
    facts        what is known, and why
    moves        the ways to split P into smaller parts
    search       the choice among them
    lines        what was found, as lines for `theory_checks.checker`
"""

from theory_checks.identities.cases import Goal, prove_case

__all__ = ["Goal", "prove_case"]
