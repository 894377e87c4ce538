"""A proof as LaTeX."""

from __future__ import annotations

from cgcore.language import latex, printing
from cgcore.language.syntax import Node
from report.export_table import latex_text
from theory_checks.certifier.readable import Paragraph, ReadableProof

LINE = 70  # characters of a formula in plain signs that fit the width of the page
PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2.5cm]{geometry}
\usepackage{amsmath, amssymb, amsthm}
\newtheorem*{lemma}{Lemma}
\allowdisplaybreaks
\sloppy
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5ex}
"""


def _is_long(tree: Node) -> bool:
    return len(printing.mathematical(tree)) > LINE


def _displayed(identity: Node) -> str:
    """A long identity has a line for each term. TeX can break a still longer term only if it is set inline."""
    if not _is_long(identity):
        return rf"\[ {latex.tex(identity)} \]"
    left, right = identity.operands
    terms = list(zip("=" + right.text, right.operands, strict=True)) if right.is_sum else [("=", right)]
    if _is_long(left) or any(_is_long(term) for _, term in terms):
        return rf"\begin{{quote}}\raggedright ${latex.tex(identity)}$\end{{quote}}"
    rows = [rf"&\qquad {sign} {latex.tex(term, bracket=term.is_sum)}" for sign, term in terms]
    return "\\begin{align*}\n& " + " \\\\\n".join([latex.tex(left), *rows]) + "\n\\end{align*}"


def _spaced_text(text: str) -> str:
    return f"{' ' if text[:1] == ' ' else ''}{latex_text(text)}{' ' if text[-1:] == ' ' else ''}"


def _paragraph(paragraph: Paragraph) -> str:
    words = "".join(
        _spaced_text(piece) if isinstance(piece, str) else f"${latex.tex(piece)}$" for piece in paragraph.pieces
    )
    display = f"\n{_displayed(paragraph.displayed)}" if paragraph.displayed else ""
    return rf"\leftskip={1.5 * paragraph.depth:g}em {words}{display}"


def lemma_and_proof(proof: ReadableProof) -> str:
    statement, paragraphs = _paragraph(Paragraph(proof.claim)), "\n\n".join(map(_paragraph, proof.paragraphs))
    return f"\\begin{{lemma}}\n{statement}\n\\end{{lemma}}\n\\begin{{proof}}\n{paragraphs}\n\\end{{proof}}\n"


def article(*proofs: ReadableProof) -> str:
    return f"{PREAMBLE}\\begin{{document}}\n{''.join(map(lemma_and_proof, proofs))}\\end{{document}}\n"
