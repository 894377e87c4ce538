"""`certify` on seeded random formulas: no crash, no reversal, and no verdict that evaluation contradicts.

python tests/benchmarks/random_formulas.py [COUNT] [FIRST]
"""

import pickle
import random
import sys
from collections import Counter
from fractions import Fraction

import mpmath
import numpy as np

import cglab

TOPS = (
    "dot(g, g)", "dot(g, y)", "dot(g, d)", "dot(g, s)", "abs(dot(g, g0))", "norm(g)*norm(y)", "abs(dot(g, d))",
    "norm(g)^2 - norm(g)/norm(g0)*dot(g, g0)", "norm(g)^2 - norm(g)/norm(d)*abs(dot(g, d))", "max(0, dot(g, y))",
    "norm(g)^2 - abs(dot(g, g0))", "sqrt(abs(dot(g, y))*dot(g, g))", "norm(g)*norm(g0) - dot(g, g0)",
)  # fmt: skip
BOTTOMS = (
    "dot(g0, g0)", "dot(d, y)", "-dot(g0, d)", "dot(d, d)", "3*abs(dot(g, d)) + dot(g0, g0)", "norm(d)*norm(g0)",
    "max(dot(d, y), norm(g0)^2)", "norm(d)*norm(y) + norm(g0)^2", "2*norm(d)*norm(g)",
    "sqrt(dot(d, y)^2 + dot(g0, d)^2)",
)  # fmt: skip
# The least and the greatest g·d/|g0·d| at each condition's defaults, stated apart from the product.
SLOPES = {
    "none": (-30, 30),
    "armijo": (-30, 30),
    "exact": (0, 0),
    "wolfe": (Fraction(-9, 10), 30),
    "strong-wolfe": (Fraction(-1, 10), Fraction(1, 10)),
    "generalized-wolfe": (Fraction(-4, 10), Fraction(1, 10)),
    "approximate-wolfe": (Fraction(-9, 10), Fraction(8, 10)),
}
NOISE = mpmath.mpf(10) ** -60


def random_lemma(seed):
    rng = random.Random(seed)
    a, b = (f"{rng.choice([1, 1, 0.5, 2])}*({rng.choice(TOPS)})/({rng.choice(BOTTOMS)})" for _ in range(2))
    shapes = [a, a, f"max(0, min({a}, {b}))", f"min({a}, DY)", f"abs({a})", f"{a} - {b}", f"max({a}, -FR)"]
    return rng.choice(shapes), rng.choice([*SLOPES, "strong-wolfe", "strong-wolfe"])


def least_ratio_along_runs(text, name, rng):
    """Along random admissible runs, in 100 digits, by the formula alone."""
    beta, (low, high), least = cglab.formula(text).bind(mpmath.mpmathify), SLOPES[name], mpmath.inf

    def vector():
        return np.array([mpmath.mpf(rng.gauss(0, 1)) for _ in range(3)]) * 10 ** rng.gauss(0, 1)

    for _ in range(25):
        g0 = vector()
        d = -g0
        for _ in range(6):
            share = Fraction(rng.choice([0, 1000, rng.randint(0, 1000)]), 1000)
            g = rng.choice([vector(), g0 * rng.gauss(0, 2) + vector() / 100])
            g = g + d * ((mpmath.mpmathify(low + share * (high - low)) * abs(g0 @ d) - g @ d) / (d @ d))
            try:
                d = d * beta(cglab.Step(g0, g, d, mpmath.mpf(10) ** rng.gauss(0, 1))) - g
            except ZeroDivisionError:
                break
            ratio = -(g @ d) / (g @ g)
            least, g0 = min(least, ratio), g
            if not ratio > 1e-10 or d @ d > 1e20 * (g @ g):
                break
    return least


def breaks_descent(text, name, run):
    """The run again, with no part of cglab but the formula and the function."""
    beta, (low, high), problem = cglab.formula(text).bind(mpmath.mpmathify), SLOPES[name], run.problem
    x = np.array([mpmath.mpmathify(entry) for entry in problem.exact_x0])
    g = problem.jac(x)
    d = -g
    for alpha in map(mpmath.mpmathify, run.steps):
        g0, f0, x = g, problem.fun(x), x + d * alpha
        g = problem.jac(x)
        slope = (g @ d) / -(g0 @ d)
        lowered = name in ("none", "approximate-wolfe") or problem.fun(x) - f0 <= alpha * (g0 @ d) / 10**4 * (1 - NOISE)
        within = (low == -30 or slope >= mpmath.mpmathify(low) - NOISE) and (
            high == 30 or slope <= mpmath.mpmathify(high) + NOISE
        )
        if not (g0 @ d < 0 and within and (lowered or name == "exact")):
            return False
        d = d * beta(cglab.Step(g0, g, d, alpha)) - g
    return g @ d >= -NOISE * (g @ g)


def examine(seed, limits=(0.5, 6)):
    """The certificate with the most time, and what is wrong with any of them."""
    text, name = random_lemma(seed)
    certificates = [pickle.loads(pickle.dumps(cglab.certify(text, name, time_limit=limit))) for limit in limits]
    faults = ["reversed"] if {"proved", "refuted"} <= {each.verdict for each in certificates} else []
    for certificate in certificates:
        with mpmath.workdps(400 if certificate.run else 100):
            if certificate.verdict == "proved":
                runs = certificate.along_runs
                constant = runs.holds if runs else certificate.constant or (certificate.bracket or [0])[0]
                if not least_ratio_along_runs(text, name, random.Random(seed)) > mpmath.mpmathify(constant) - NOISE:
                    faults.append("a run beats the constant")
                if certificate.proof and not cglab.verify(certificate.proof.content):
                    faults.append("its proof is rejected")
            elif certificate.verdict == "refuted" and not breaks_descent(text, name, certificate.run):
                faults.append("its run does not fail")
    return certificates[-1], faults


def main(count=300, first=0):
    tally = Counter()
    for seed in range(first, first + count):
        certificate, faults = examine(seed)
        tally.update([certificate.verdict.value, *(["with identities"] if certificate.proof else []), *faults])
        if faults:
            print(seed, *random_lemma(seed), faults, flush=True)
    print(dict(tally))
    return int(bool(tally.keys() - {"proved", "refuted", "undecided", "with identities"}))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
