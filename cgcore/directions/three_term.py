"""Recurrences with a third, older direction."""

from cgcore.directions.classical import hs
from cgcore.numbers.protocols import Scalar
from cgcore.parts import Real
from cgcore.restarts import gradients_not_orthogonal
from cgcore.rule import Direction, rule
from cgcore.step import Step


@rule("Nazareth", "Hager–Zhang 2006, (3.1)", gives_direction=True)
def nazareth(step: Step) -> Direction:
    r"""Nazareth: $d^+ = -y + \frac{\|y\|^2}{d \cdot y}d + \frac{y_0 \cdot y}{d_0 \cdot y_0}d_0$, where $d_0$ and $y_0$
    belong to the step before."""
    beta = step.yy / step.dy
    d = step.d * beta - step.y
    if step.memory is not None:
        d0, y0 = step.memory
        d = d + d0 * (step.dot(y0, step.y) / step.dot(d0, y0))
    return Direction(d, beta, (step.d, step.y))


# The paper leaves c1, c2 and c3 open; these are the customary values.
@rule(
    "Beale-Powell",
    "Neumaier–Kimiaei–Azmi 2024, (18)–(19)",
    gives_direction=True,
    c1=Real("0.2", "(0, 1)"),
    c2=Real("0.8", "(0, 1)"),
    c3=Real("1.2", "(1, inf)"),
)
def beale_powell(step: Step, c1: Scalar, c2: Scalar, c3: Scalar) -> Direction:
    r"""Beale's method with Powell's restarts:
    $d^+ = -g + \beta^{HS}d + \frac{g \cdot y_t}{d_t \cdot y_t}d_t$, where $t$ is the step of the last restart."""
    beta = hs(step)
    two_terms = step.d * beta - step.g
    if step.memory is not None:
        d_t, y_t, age = step.memory
        if age < step.n and not gradients_not_orthogonal(step, c1):
            d = two_terms + d_t * (step.dot(step.g, y_t) / step.dot(d_t, y_t))
            if -c3 * step.gg <= step.dot(step.g, d) <= -c2 * step.gg:  # (19)
                return Direction(d, beta, (d_t, y_t, age + 1))
    return Direction(two_terms, beta, (step.d, step.y, 2), None if step.memory is None else "beale-powell")
