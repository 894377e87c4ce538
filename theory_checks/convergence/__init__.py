"""Global convergence: a fixed lemma about sequences, and a few inequalities about one step of the rule.

    assumptions  what may be assumed, and what each line search gives
    sizes        inequalities up to a constant factor, for one case of a rule
    orders       whether one of those follows from others
    routes       the four arguments, and what each asks of a step
    witnesses    a step that shows why an obligation fails
    deciding     the routes in turn
    answering    as few assumptions as will do; or what would do
    writing      the theorem and its proof, for a reader
    theorem      the answer
    lemmas       the finite steps of the lemmas about sequences, checked by machine
    evidence     these as the evidence for a paper's theorem; `route_claims` makes the lemmas findings
    coincidence  whether a rule takes the steps of one that a counterexample traps

docs/convergence.md states and proves the lemmas.
"""
