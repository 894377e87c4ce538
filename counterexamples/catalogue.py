"""The claims that `cglab replay` settles. A function with `@claim` in any module of this package is one."""

from cgcore.claims import Catalogue

ORDER = (
    "counterexamples.examples.crowder_wolfe",
    "counterexamples.examples.dai",
    "counterexamples.examples.gilbert_nocedal",
    "counterexamples.matrix",
    "counterexamples.examples.powell",
)

CATALOGUE = Catalogue("counterexamples", kind="counterexample", command="replay", order=ORDER)
claim = CATALOGUE.claim
