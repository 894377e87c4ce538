"""Checks a proof file in exact arithmetic, with no solver.

It imports nothing from the prover or the certifier, and neither SymPy nor Z3. From cgcore it takes the reading of
formula text and the rule itself, since a proof is about the rule that the solver runs.

    algebra      polynomials in the inner products, their quotients, and vectors
    knowledge    the signs that are known in one case
    statement    what the file claims; from that, the hypotheses and goals of each case
    lines        the three kinds of line in a proof
    words        the statement, for a reader
    verifying    `verify`
"""

from theory_checks.checker.verifying import Verification, verify

__all__ = ["Verification", "verify"]
