"""A paper's notation. The names and claims in literature_formulas.csv are recalled, not checked: test input only."""

import csv
import random
from fractions import Fraction
from pathlib import Path

import pytest

import cgcore
from cgcore import InputError, Step, formula
from cgcore.language import printing
from cgcore.language.formula import Formula
from cgcore.language.inequality import Inequality
from cgcore.language.names import RESULTS, Vocabulary
from cgcore.language.syntax import FormulaError, TwoReadings
from cgcore.loading import load_object
from cgcore.numbers.arithmetic import EXACT, rational
from cgcore.rule import next_direction
from theory_checks.certifier.lemma import read_lemma

DATA = Path(__file__).parent.parent / "data"
ROWS = list(csv.DictReader((DATA / "literature_formulas.csv").read_text(encoding="utf-8").splitlines()))
WYL = "(||g_k||^2 - (||g_k||/||g_{k-1}||) g_k^T g_{k-1})/||g_{k-1}||^2"
RHO = "2(f0 - f) + (g + g0)^T s"
# By row: what the notation leaves to the paper's prose, and the definitions that complete it, where some can.
INCOMPLETE = {
    16: ("beta_k, p_k", "beta_k = max{0, PRP}, p_k = y_{k-1}"),
    17: ("an earlier direction", None),
    21: ("prose", None),
    22: ("tau_k", "tau_k = ||y_k||^2/s_k^T y_k"),
    23: ("prose", None),
    24: ("rho_k", f"rho_k = {RHO}"),
    25: ("y*", f"y* = y + max{{0, {RHO}}} s/||s||^2"),
    26: ("prose", None),
    27: ("prose", None),
    29: ("beta^{NPRP}", "beta^{NPRP} = " + WYL.replace("g_k^T g_{k-1}", "|g_k^T g_{k-1}|")),
    30: ("beta^{WYL}", f"beta^{{WYL}} = {WYL}"),
    31: ("beta^{WYL}", f"beta^{{WYL}} = {WYL}"),
    32: ("beta^{DHS}", "beta^{DHS} = (‖g‖² − (‖g‖/‖g0‖) |g·g0|)/(μ |g·d| + d·y)"),
    36: ("prose", None),
    37: ("t_k", "t_k = min{tbar, max{0, 1 - y^T s/||y||^2}}"),
}
IN_THE_PAPER = {"l1": "lambda_1", "l2": "lambda_2", "a": "gamma_1", "b": "gamma_2", "c": "gamma_3", "tb": "tbar"}


def exact_steps(count):
    """Every norm is rational, or one root at most is not: g0, g and y are the sides of a rational triangle."""
    rng, found = random.Random(0), []
    triangles = [([5, 12], [-9, 12]), ([9, 12], [5, 12]), ([15, 8], [6, 8]), ([5, 12], [16, 12]), ([3, 4], [-3, 4])]
    for _ in range(count):
        g0, g = (EXACT.vector(v) for v in rng.sample(rng.choice(triangles), 2))
        d = EXACT.vector(rng.choice([[-3, -4], [-12, -5], [4, -3], [-8, 15], [-20, 21]])) * rng.randint(1, 3)
        found.append(Step(g0, g, d, Fraction(rng.randint(1, 9), 4), Fraction(rng.randint(0, 400)), Fraction(0)))
    return found


def directions(rule, count=80):
    found = []
    for step in exact_steps(count):
        try:
            d = list(next_direction(rule.bind(rational), step).d)
            found.append(d if d[0] == d[0] else None)  # the root of a negative number is NaN
        except (ZeroDivisionError, cgcore.errors.ExactArithmeticError):
            found.append(None)
    return found


def values_of(row):
    return dict(setting.split("=") for setting in row["parameters"].split())


def as_in_the_paper(row, more=""):
    return formula(row["paper_notation"] + more, **{IN_THE_PAPER.get(k, k): v for k, v in values_of(row).items()})


@pytest.mark.parametrize("place", [place for place in range(40) if INCOMPLETE.get(place, (0, True))[1]])
def test_a_papers_notation_reads_as_its_text(place):
    row = ROWS[place]
    typed = as_in_the_paper(row, f", {INCOMPLETE[place][1]}" if place in INCOMPLETE else "")
    text = row["text"]
    plain = cgcore.method(load_object(str(DATA / text))) if ".py:" in text else formula(text, **values_of(row))
    pairs = [pair for pair in zip(directions(typed), directions(plain), strict=True) if None not in pair]
    assert len(pairs) >= 10 and all(a == b for a, b in pairs)


@pytest.mark.parametrize("place", INCOMPLETE)
def test_an_incomplete_formula_is_refused_at_its_place(place):
    with pytest.raises(FormulaError, match=r"column \d+: .*▶"):
        as_in_the_paper(ROWS[place])


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        (r"\frac{g_{k+1}^T y_k}{d_k^\top y_k} - 2\frac{\|y_k\|^2 g_{k+1}^T d_k}{(d_k^T y_k)^2}", "HZ"),
        ("max{0, g_k^T y_{k-1}}/||g_{k-1}||^2", "PRP+"),
        ("‖g‖²/(d·y)", "DY"),
        ("z = y + 0.1*s; dot(g, z)/dot(d, z)", "dot(g, y + s/10)/dot(d, y + s/10)"),
        ("PRP if norm(g)^2 > 0 else 0", "PRP"),
        (r"\beta_k &= \begin{cases} β^{PRP} & g_k^T y_{k-1} > 0 \\ 0 & \text{otherwise} \end{cases}", "PRP+"),
        ("|g·d| - 2|g·y|", "abs(dot(g, d)) - 2*abs(dot(g, y))"),
        ("⟨g, y⟩/⟨d, y⟩", "HS"),
        ("2½ FR", "2.5*FR"),
        ("d_{k+1} = -g_{k+1} + β_k^{FR} d_k", "FR"),
    ],
)
def test_other_spellings(typed, plain):
    assert directions(formula(typed), 10) == directions(formula(plain), 10)


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("1/2 FR", "(1/2)*FR", "1/(2*FR)"),
        ("g·y/‖g‖ ‖d‖", "(dot(g, y)/norm(g))*norm(d)", "dot(g, y)/(norm(g)*norm(d))"),
        ("||g_k||^2", "norm(g0)^2", "norm(g)^2"),
        ("g·y·d", "dot(g, y)*d", "g*dot(y, d)"),
        ("f_k-1", "f_{k-1}", "f_k - 1"),
    ],
)
def test_two_readings_are_refused_and_both_are_shown(text, first, second):
    with pytest.raises(FormulaError, match="two readings") as caught:
        formula(text)
    assert f"`{first}`" in str(caught.value) and f"`{second}`" in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("beta_{k-1}^{FR} g_{k+1}^T d_k", "another step"),
        ("beta_k^{FR}/beta_{k-1}^{PRP}", "another step"),
        ("(" * 22 + "f" + " if positive else 0)" * 22, "too large"),
        ("(" * 22 + "f" + ")†" * 22, "too large"),
        ("DL(0.5)", "no settings"),
        ("ln(‖g‖)", "unknown name 'ln'"),
        ("pi FR", "unknown name 'pi'"),
        ("|gk|^2/|g1|^2", "unknown name 'gk'"),
        ("beta^{A} = 1; beta_A = 2; beta^{A} - beta_A", "already has a meaning"),
        ("mu1 = 1; mu_1 = 2; mu1 - mu_1", "already has a meaning"),
        ("FR = 0; FR + beta^{FR}", "both a method and"),
        ("FR if f > 0 & f0 > 0 else 0", "write `and`"),
    ],
)
def test_what_would_be_misread_is_refused(text, message):
    with pytest.raises(FormulaError, match=message):
        Formula(text, {}, free=())


@pytest.mark.parametrize("text", ["0 <= beta & beta <= FR", r"beta >= 0 \quad beta <= FR", "d_new = -g; g·d_new < 0"])
def test_a_claim_that_would_be_misread_is_refused(text):
    with pytest.raises(FormulaError):
        Inequality.read(text, Vocabulary((), RESULTS))


@pytest.mark.parametrize("name", ["T", "dagger", "FR_k", "e", "if", "where", "g_k", "t_1", "beta", "x", "mu_", "tg"])
def test_a_parameter_with_an_odd_name_is_only_a_parameter(name):
    odd = formula(f"PRP+{name} + FR*{name} + alpha^{name} - {name}*dot(g, {name}*d)", **{name: 2})
    assert directions(odd, 3) == directions(formula("PRP + 2 + FR*2 + alpha^2 - 2*dot(g, 2*d)"), 3)


def test_a_comparison_with_an_undefined_side_has_no_outcome():
    assert directions(formula("FR if sqrt(-alpha) > 0 else 0"), 1) == [None]
    claim = Inequality.read("alpha < 0 and sqrt(-alpha) > 0", Vocabulary())
    with pytest.raises(ZeroDivisionError):
        claim.bind({}, rational)(exact_steps(1)[0])


def test_a_part_may_have_the_name_of_a_constant_of_the_line_search():
    assert "delta_k =" in ROWS[18]["paper_notation"]
    assert read_lemma(ROWS[18]["paper_notation"], "wolfe").rule.tree == as_in_the_paper(ROWS[18]).tree


def random_text(rng, sort="number", depth=4):
    def pick(*forms):
        pieces = rng.choice(forms).split("@")
        sorts = {"N": "number", "V": "vector", "C": "condition"}
        return pieces[0] + "".join(f"({random_text(rng, sorts[p[0]], depth - 1)}){p[1:]}" for p in pieces[1:])

    if sort == "condition":
        return pick("@N < @N", "@N <= @N <= @N", "@N != @N", *(["@C and @C", "@C or @C", "not @C"] * (depth > 0)))
    if depth <= 0 or rng.random() < 0.2:
        numbers = ["2", "0.5", "1e-3", "alpha", "f0", "mu", "t", "lambda_1", "FR", "PRP+", "beta^{LS-CD}"]
        return rng.choice(["g", "g0", "d", "s", "y"] if sort == "vector" else numbers)
    if sort == "vector":
        return pick("@V + @V", "-@V", "@N*@V", "@V*@N", "@V/@N", "@N/@N*@V", "@V if @C else @V")
    return pick(
        "@N - @N + @N", "@N*@N", "@N/@N", "@N/@N*@N", "@N*@N/@N/@N*@N", "-@N", "@N^2", "@N^-1", "@N^0.5",
        "dot(@V, @V)", "norm@V", "abs@N", "sqrt@N", "max(@N, @N)", "min(@N, @N, @N)", "@N if @C else @N",
    )  # fmt: skip


def test_text_survives_printing_and_parsing():
    rng, values, compared = random.Random(0), {"mu": 3, "t": "1/7", "lambda_1": 5}, 0
    for _ in range(200):
        text = random_text(rng, rng.choice(["number", "vector"]), 3)
        try:
            rule = Formula(text if rng.random() < 0.8 else f"z = {text}; z + z", values)
        except FormulaError as error:
            assert "division by zero" in str(error)
            continue
        assert Formula(rule.understood, values).tree == rule.tree
        again = Formula(printing.mathematical(rule.tree), values)
        assert directions(again, 2) == directions(rule, 2), text
        compared += directions(rule, 1) != [None]
    assert compared > 100


def test_bars_with_two_pairings_are_refused():
    with pytest.raises(TwoReadings):
        formula("|f|f0|alpha|")


PIECES = [
    *"gdsy()[]{}+-*/^,;|‖·=<>&'_\\ 012.²½√†βμ⟨⟩\n\x00é", "g0", "g_k", "g_{k+1}", "d_{k-1}", "^T", "||", "dot(", "max",
    r"\frac", r"\sqrt", r"\bar", r"\begin{cases}", r"\end{cases}", r"\\", " if ", " else ", " and ", "not ", " where ",
    "beta", "^{FR}", "PRP+", "d_new", "z", "z = ", "y*", "<=", "mu", "sigma", "1e999", "positive", "x_k", "f",
]  # fmt: skip


def test_arbitrary_text_is_read_or_refused():
    rng, accepted = random.Random(0), {"formula": 0, "claim": 0, "range": 0}
    starts = {
        "formula": [row["paper_notation"] for row in ROWS],
        "claim": ["0 <= beta <= FR", "‖d^+‖ ≤ 3‖g‖", "z = g·d_new; z < 0 or z > 1"],
        "range": ["0 < sigma < 1/2", "mu > 1/4", r"\mu \ge \sqrt{2}"],
    }
    for use in list(accepted) * 500:
        text = rng.choice([rng.choice(starts[use]), ""])
        for _ in range(rng.randint(1, 2 if text else 7)):
            at = rng.randint(0, len(text))
            text = text[:at] + rng.choice(PIECES) + text[at + rng.randint(0, 2) :]
        try:
            if use == "formula":
                read_lemma(text, is_text=True)
            else:
                read_lemma("mu*FR", "wolfe", **({"claim": text} if use == "claim" else {"ranges": [text]}))
            accepted[use] += 1
        except InputError as error:
            assert str(error), text
    assert min(accepted.values()) >= 5
