"""Worst-case rates on L-smooth, μ-strongly convex functions: a proved upper bound, and a function for a lower one.

question      what is asked
angle_search  the widest angle between d and −g that a step reaches, in floats: a guess
angle_proof   the proof of that guess
factor        from an angle to a factor on f − f*
upper         those three together
run_search    a slow run, in floats: a guess
witness       that run made exact, on a function of the class, and replayed
rating        `rate`, and its answer
curves        both bounds against L/μ
"""
