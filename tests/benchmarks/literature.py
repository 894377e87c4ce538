"""`certify` on 40 formulas of the published kinds: as given, over their stated ranges, and for convergence.

python tests/benchmarks/literature.py [ROW ...]

The names and claims in the data were recalled by a model, and not checked against the papers: test input only.
"""

import csv
import re
import statistics
import sys
import time
from collections import Counter
from pathlib import Path

import cglab
from cgcore.loading import load_object

DATA = Path(__file__).parent.parent / "data"
ROWS = list(csv.DictReader((DATA / "literature_formulas.csv").read_text(encoding="utf-8").splitlines()))
# By row, from the column claimed_descent. The exponent r of row 14 cannot be free, and row 30 states no bound on its
# weights, so that one is ours. The ξ and ζ of row 23 are fixed in its Python rule.
RANGES = {
    0: ["sigma < 1/4"],
    1: ["sigma < 1/3"],
    2: ["sigma < 1/2"],
    3: ["mu > 1"],
    5: ["sigma < 1/4"],
    9: ["C > 1/4"],
    10: ["sigma < sqrt(2)/2"],
    14: ["t > 0"],
    19: ["p > 1/4", "q < 1/4"],
    24: ["mu > 1/4"],
    27: ["sigma < 1/2"],
    28: ["sigma < 1/2"],
    29: ["sigma < 1/4"],
    30: ["l1 > 0", "l2 > 0", "2*l1 + l2 < 1/2", "sigma < 1"],
    31: ["sigma < 1/4", "t >= 0"],
    32: ["mu > 1", "t > 0"],
    37: ["0 <= tb < 1"],
    38: ["0 <= tb < 1"],
    39: ["sigma < 1/8"],
}
# By row, from the column claimed_convergence, where descent is claimed with no condition on the step.
SEARCHES = {
    **dict.fromkeys([3, 12, 14, 24, 33, 37, 38], "wolfe"),
    **dict.fromkeys([9, 16, 17, 25, 35, 36], "strong-wolfe"),
    **dict.fromkeys([13, 15], "armijo-type"),
}
ASSUMED = {
    **dict.fromkeys([18, 19, 34], "strongly-convex"),
    **dict.fromkeys([20, 21], ("strongly-convex", "sufficient-descent")),
}


def certify(row, ranges, line_search=None, **asked):
    free = set(re.findall(r"[A-Za-z]\w*", " ".join(ranges)))

    def fixed(settings):
        return {name: value for name, value in (each.split("=") for each in settings) if name not in free}

    method = load_object(str(DATA / row["text"])) if ".py:" in row["text"] else row["text"]
    search, *settings = row["line_search"].split()
    parameters = fixed(row["parameters"].split())
    return cglab.certify(
        method, line_search or search, parameters=parameters, ranges=ranges, **fixed(settings), **asked
    )


def measure(title, ranges_by_row):
    verdicts, accepted, seconds = Counter(), 0, []
    for place, ranges in ranges_by_row.items():
        started = time.perf_counter()
        certificate = certify(ROWS[place], ranges)
        seconds.append(time.perf_counter() - started)
        content = certificate.proof and certificate.proof.content
        verified = bool(content and cglab.verify(content))
        verdicts[certificate.verdict.value] += 1
        accepted += verified
        found = certificate.verdict, certificate.constant or "", "verified" if verified else ""
        print(place, ROWS[place]["recalled_name"], *ranges, f"[{seconds[-1]:.1f} s]", *found, flush=True)
    if seconds:
        share = f" ({accepted / verdicts['proved']:.0%})" if verdicts["proved"] else ""
        counts = ", ".join(f"{verdicts[verdict]} {verdict}" for verdict in ("proved", "refuted", "undecided"))
        print(f"{title}: {counts}; verify accepts {accepted}{share}; median {statistics.median(seconds):.1f} s\n")


def measure_convergence(places):
    verdicts = Counter()
    for place in places:
        asked = {"convergence": True, "assume": ASSUMED.get(place, ())}
        found = certify(ROWS[place], [], SEARCHES.get(place), **asked).convergence
        verdicts[found.verdict.value] += 1
        detail = [found.route, found.conclusion] if found.route else found.obstacles or [found.summary]
        print(place, ROWS[place]["recalled_name"], found.verdict, *detail, flush=True)
    print(f"Convergence: {dict(verdicts)}")


if __name__ == "__main__":
    places = list(map(int, sys.argv[1:])) or range(len(ROWS))
    measure("As given", {place: [] for place in places})
    measure("Over the stated ranges", {place: RANGES[place] for place in places if place in RANGES})
    measure_convergence(places)
