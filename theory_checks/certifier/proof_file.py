"""From a lemma that is known to hold, to a proof by identities that the checker accepts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from cgcore.language import printing, tracing
from cgcore.language.formula import Formula
from cgcore.language.syntax import Node
from cgcore.rule import RULES, Rule
from theory_checks.certifier.induction import times_gg
from theory_checks.certifier.lemma import Lemma
from theory_checks.certifier.readable import Case, ReadableProof, Stage, describe_case, expression_text, write_up
from theory_checks.certifier.symbolic_steps import KEPT, Shape, State, SymbolicLemma, leaves, outline
from theory_checks.checker import verifying
from theory_checks.identities import Goal, prove_case
from theory_checks.prover import Space, Unsupported, explore
from theory_checks.prover.signs import NONZERO, Literal
from theory_checks.prover.solving import Budget


@dataclass(frozen=True)
class Argument:
    """What a proof needs to be told: the constant, and what each step hands on."""

    constant: str | None = None
    states: Sequence[State] = (State(),)

    @property
    def inductive(self) -> bool:
        return list(self.states) != [State()]


def _goals(symbolic: SymbolicLemma, inequality: Any, step: Any) -> list[Goal]:
    return [Goal(printing.plain(tree), literal) for tree, literal in symbolic.gaps(inequality, step)]


def _pieces(symbolic: SymbolicLemma, constant: str | None) -> Sequence[Node]:
    if constant is None:
        return ()
    tree = symbolic.tree(constant)
    return tree.operands if (tree.kind, tree.text) == ("call", "min") else (tree,)


def _start(lemma: Lemma, argument: Argument, space: Space) -> tuple[list[Goal], None]:
    symbolic, g = SymbolicLemma(lemma, space), space.vector("g")
    space.assume(g @ g > 0)
    known, required = len(space.literals), len(space.requirements)
    start = symbolic.between_steps(g, -g, {})
    texts = [f"0 < ({printing.plain(piece)})" for piece in _pieces(symbolic, argument.constant)]
    texts += next((state.holds for state in argument.states if state.memory is None), ())
    goals = [goal for text in texts for goal in _goals(symbolic, text, start)]
    del space.literals[known:]  # that a denominator does not vanish is here a goal, and no hypothesis
    space.setting = known
    divisors = (requirement.undefined.expr for requirement in space.requirements[required:])
    return [*(Goal(expression_text(space, expr), Literal(expr, NONZERO)) for expr in divisors), *goals], None


def _step(
    lemma: Lemma, argument: Argument, state: State | None, concludes: bool, space: Space
) -> tuple[list[Goal], Any]:
    symbolic = SymbolicLemma(lemma, space)
    for piece in _pieces(symbolic, argument.constant):
        symbolic.assume(f"0 < ({printing.plain(piece)})", None)
    step = symbolic.step(state)
    direction = symbolic.turn(step)
    if lemma.claim and concludes:
        return _goals(symbolic, lemma.claim, step), direction
    descent = "-dot(g, d_new) > 0" if argument.constant is None else f"-dot(g, d_new) >= {times_gg(argument.constant)}"
    goals = [] if lemma.claim else _goals(symbolic, descent, step)
    following = next(each for each in argument.states if outline(each.memory) == outline(direction.memory))
    for text in following.holds:
        for goal in _goals(symbolic, text, symbolic.after(step, direction, following.memory)):
            # In a line, v1 and m1 are what the rule kept before this step.
            speaks_of_memory = any(name in KEPT and name in goal.text for name in leaves(following.memory))
            goals.append(goal._replace(text=expression_text(space, goal.literal.expr)) if speaks_of_memory else goal)
    return goals, direction


def _is_a_true_constant(space: Space, literal: Literal) -> bool:
    return bool(literal.expr.is_Rational and space.condition(literal))


def _stages(lemma: Lemma, argument: Argument) -> Iterator[tuple[Stage, Any]]:
    yield Stage("start"), partial(_start, lemma, argument)
    first = [] if any(state.memory is None for state in argument.states) else [None]
    for state in [*first, *argument.states]:
        yield Stage("step" if state else "first step", state), partial(_step, lemma, argument, state, True)
        if lemma.claim and argument.inductive:
            yield Stage("invariant", state), partial(_step, lemma, argument, state, False)


def _as_lists(shape: Shape) -> Any:
    return list(map(_as_lists, shape)) if isinstance(shape, tuple) else shape


def _is_built_in(rule: Rule) -> bool:
    return rule.name in RULES and RULES[rule.name].function is rule.function


def _statement(lemma: Lemma, argument: Argument, formula: str) -> dict[str, Any]:
    conditions = {key: str(value) for key, value in lemma.condition.values.items() if value is not None}
    conditions |= {"assume": "strongly-convex"} if lemma.condition.strongly_convex else {}
    ranges = [str(each) for each in (*lemma.ranges, *lemma.implied)]
    invariants = [{"memory": _as_lists(state.memory), "holds": list(state.holds)} for state in argument.states]
    return {
        "format": verifying.FORMAT,
        "formula": formula,
        "parameters": {name: str(value) for name, value in lemma.values.items()},
        "free": list(lemma.free),
        "conditions": {"line_search": lemma.condition.name, **conditions, "for": ranges},
        "claim": lemma.claim and str(lemma.claim),
        "constant": argument.constant,
        "invariants": invariants,
    }


def find_proof(lemma: Lemma, argument: Argument, budget: Budget) -> ReadableProof | None:
    """None if no identities were found, or if the checker does not accept them."""
    if lemma.claim and lemma.claim.gaps() is None:
        return None
    rule, only_in_python = lemma.rule, None
    formula = rule.text if isinstance(rule, Formula) else rule.label if _is_built_in(rule) else tracing.as_text(rule)
    if formula is None:
        formula, only_in_python = rule.name, rule
    elif not (isinstance(rule, Formula) or _is_built_in(rule)):
        lemma = lemma.with_rule(Formula(formula, {}))

    cases: list[Case] = []
    try:
        for stage, statement in _stages(lemma, argument):
            for space in (space for space in explore(statement, budget.deadline) if space.possible):
                goals, direction = space.result
                goals = [goal for goal in goals if not _is_a_true_constant(space, goal.literal)]
                found = prove_case(space, goals, budget.deadline, shortest=len(cases) < 4)
                if found is None:
                    return None
                cases.append(describe_case(lemma, stage, space, direction, found))
    except Unsupported:
        return None

    content = _statement(lemma, argument, formula)
    distinct = list({repr(case.lines): case.lines for case in cases if case.lines}.values())
    checked = verifying.without_unused_cases(content | {"cases": distinct}, only_in_python)
    return checked and write_up(lemma, *checked, cases, has_file=only_in_python is None)
