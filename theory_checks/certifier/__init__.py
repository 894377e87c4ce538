"""`certify`: a lemma about a rule, proved for all dimensions or refuted by a run.

lemma, conditions            what is asked
question, bounds, induction  questions to Z3 about one step; the best constant; a range that each step hands on
memory                       an invariant on what a rule keeps from earlier steps
exact_steps, float_runs      the search for a failing run; `runs` and `functions` replay it
decision                     these in turn, where every parameter has a value
ranges, fitting              the same where some are free
proof_file, readable         the proof, for the checker and for people
traits, certificate          the answer
"""
