"""The counterexamples of conjugate gradient theory, each a real objective run through the ordinary solver."""

from counterexamples.counterexample import Counterexample
from counterexamples.matrix import survival
from counterexamples.registry import get, names

__all__ = ["Counterexample", "get", "names", "survival"]
