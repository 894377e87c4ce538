"""LaTeX, Unicode and ASCII spell the same sign in many ways. This brings each to one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

GREEK = {
    "alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "zeta": "ζ", "eta": "η", "theta": "θ",
    "kappa": "κ", "lambda": "λ", "mu": "μ", "nu": "ν", "xi": "ξ", "rho": "ρ", "sigma": "σ", "tau": "τ", "phi": "φ",
    "chi": "χ", "psi": "ψ", "omega": "ω", "Gamma": "Γ", "Delta": "Δ", "Theta": "Θ", "Lambda": "Λ", "Omega": "Ω",
}  # fmt: skip
_NAME_OF = {letter: name for name, letter in GREEK.items()}
_GREEK_LETTER = f"[{''.join(_NAME_OF)}]"

SUPERSCRIPTS = dict(zip("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", strict=True))
SUBSCRIPTS = dict(zip("0123456789+-kn", "₀₁₂₃₄₅₆₇₈₉₊₋ₖₙ", strict=True))
_LEVELLED = str.maketrans({small: plain for table in (SUPERSCRIPTS, SUBSCRIPTS) for plain, small in table.items()})

_ACCENTS = {"bar": "bar", "overline": "bar", "tilde": "tilde", "widetilde": "tilde", "hat": "hat", "widehat": "hat"}
_FONTS = "mathrm|mathbf|mathit|mathsf|boldsymbol|bm|text|textrm|textit|mbox|operatorname"
_AT_AN_ITERATE = r"\s*\(\s*x(_\{[^{}]*\}|_[kn])\s*\)"


def _command(names: str) -> str:
    return rf"\\(?:{names})(?![A-Za-z])"


# Applied in this order.
_RESPELLINGS: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    ("[\U0001d400-\U0001d7ffµϵϑϱϕ]", lambda match: unicodedata.normalize("NFKC", match[0])),  # a PDF's italic letters
    (r"\\\\(?:\[\s*[0-9.]+\s*[a-z]{2}\s*\])?", ";"),
    (r"\\left\s*\\\{\s*\\begin\{array\}\{[lcr ]*\}|\\begin\{d?cases\}", "⎧"),
    (r"\\end\{array\}\s*\\right\s*\.|\\end\{d?cases\}", "⎭"),
    (r"\\(?:begin|end)\{(?:equation|displaymath)\*?\}|\\label\{[^{}]*\}|\\[\[\]()]|\$", " "),
    (_command("left|right|[bB]igg?[lr]?|displaystyle|textstyle|q?quad|rm|bf|nonumber") + r"|\\[,;:! ]|~", " "),
    (rf"\\(?:{_FONTS})\s*\{{([^{{}}]*)\}}", r" \1"),
    (r"\\var(epsilon|theta|rho|phi)", r"\\\1"),
    ("[−–]", "-"),
    (r"∥|\\\||" + _command("[lr]?Vert|parallel"), "‖"),
    ("∣|" + _command("[lr]?vert|mid"), "|"),
    ("[⋅∙•]|" + _command("cdot"), "·"),
    ("[×∗]|" + _command("times|ast|star"), "*"),
    ("[≤⩽]|" + _command("leq?|leqslant"), "<="),
    ("[≥⩾]|" + _command("geq?|geqslant"), ">="),
    ("≠|" + _command("neq?"), "!="),
    (":=|" + _command("coloneqq"), "="),
    ("〈|" + _command("langle"), "⟨"),
    ("〉|" + _command("rangle"), "⟩"),
    (r"\\([{}])", r"\1"),
    (r"\^?⊤|ᵀ", "^T "),
    (_command("top|intercal"), "T "),
    ("[′’]", "'"),
    (r"\^\s*(?:\{\s*(?:\\?dagger|†)\s*\}|\\dagger|†)", "†"),
    ("√", r"\\sqrt "),
    (r"\\[dtc]frac", r"\\frac"),
    (r"\\frac\s*([0-9])\s*([0-9])", r"\\frac{\1}{\2}"),
    (r"(?<![\w.^])[0-9]+[¼-¾⅐-⅞]", lambda match: f"({match[0][:-1]} + {match[0][-1]})"),
    ("[¼-¾⅐-⅞]", lambda match: "(" + unicodedata.normalize("NFKC", match[0]).replace("⁄", "/") + ")"),
    (f"[{''.join(SUPERSCRIPTS.values())}]+", lambda match: "^{" + match[0].translate(_LEVELLED) + "}"),
    (f"[{''.join(SUBSCRIPTS.values())}]+", lambda match: "_{" + match[0].translate(_LEVELLED) + "}"),
    (f"({_GREEK_LETTER})([0-9]+)", r"\1_{\2}"),
    (_GREEK_LETTER + "(?=[A-Za-z])", r"\g<0> "),
    (_GREEK_LETTER, lambda match: "\\" + _NAME_OF[match[0]]),
    (
        rf"\\({'|'.join(_ACCENTS)})\s*(?:\{{\s*\\?([A-Za-z]+)(_\{{[^{{}}]*\}}|_\w)?\s*\}}|\\([A-Za-z]+)|([A-Za-z]))",
        lambda match: f" {match[2] or match[4] or match[5]}{_ACCENTS[match[1]]}{match[3] or ''}",
    ),
    (r"(?:∇|\\nabla)\s*f" + _AT_AN_ITERATE, r" g\1"),
    (r"\bf" + _AT_AN_ITERATE, r"f\1"),
]


@dataclass(frozen=True)
class Respelled:
    text: str
    origins: list[int]  # for each character, and for the end, its place in what the user typed


def respell(typed: str) -> Respelled:
    text, origins = typed, list(range(len(typed) + 1))
    for pattern, replacement in _RESPELLINGS:
        for match in reversed(list(re.finditer(pattern, text))):
            new = match.expand(replacement) if isinstance(replacement, str) else replacement(match)
            text = text[: match.start()] + new + text[match.end() :]
            origins[match.start() : match.end()] = [origins[match.start()]] * len(new)
    return Respelled(text, origins)


def ascii_name(name: str) -> str:
    """A parameter's name as formula text has it: μ and \\mu are mu, and λ₁ is lambda_1."""
    return name if name.isidentifier() and name.isascii() else re.sub(r"[\\{} ]", "", respell(name).text)


def same_name(a: str, b: str) -> bool:
    """lambda1 is lambda_1, and t_k is t."""
    return len({re.sub(r"_(?=[0-9]+$)|_k$", "", name) for name in (a, b)}) == 1
