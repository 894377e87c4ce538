"""A dossier as a LaTeX article, whose body can be pasted into a paper."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from report.exhibits import Exhibit
from report.export_table import latex_text
from report.page.mathml import FORMULA
from report.plain_text import parameter_text

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb,booktabs,graphicx}
\begin{document}"""


def _with_formulas(text: str) -> str:
    pieces = FORMULA.split(text)
    pieces[::3] = [piece.replace(r"\$", "$") for piece in pieces[::3]]
    written = [latex_text(pieces[0])]
    for dollars, tex, after in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        written.append(rf" \[ {tex} \]" if dollars == "$$" else f" ${tex}$")
        space = " " if after.startswith(" ") else ""  # latex_text strips it
        written.append(space + latex_text(after))
    return "".join(written).strip()


def _method(method: Mapping[str, Any]) -> Iterator[str]:
    yield rf"\section*{{The method {latex_text(method['name'])}}}"
    yield _with_formulas(method["description"])
    if method["parameters"]:
        yield latex_text(f"Parameters: {parameter_text(dict(method))}.")
    if method["unconfirmed"]:
        yield "The formula is unconfirmed: it, or one that it uses, could not be compared with its paper."


def _float(exhibit: Exhibit) -> str:
    if exhibit.kind != "figure":
        return exhibit.files[exhibit.paths[0]].decode().strip().replace(r"\begin{table}", r"\begin{table}[!htbp]")
    width = "0.55" if len(exhibit.content["panels"]) == 1 else ""
    caption = latex_text(f"{exhibit.content['title'].rstrip('.')}. {exhibit.content['caption']}")
    lines = [
        r"\begin{figure}[!htbp]",
        r"\centering",
        rf"\includegraphics[width={width}\linewidth,height=0.8\textheight,keepaspectratio]{{{exhibit.paths[1]}}}",
        rf"\caption{{{caption}}}",
        r"\end{figure}",
    ]
    return "\n".join(lines)


def _answer(finding: Mapping[str, Any], exhibits: Sequence[Exhibit]) -> Iterator[str]:
    yield rf"\subsection*{{{latex_text(finding['title'])}}}"
    yield from map(latex_text, [finding["summary"], *finding["notes"]])
    yield from (_float(exhibit) for exhibit in exhibits if exhibit.finding == finding["id"] and not exhibit.error)


def article(document: Mapping[str, Any], exhibits: Sequence[Exhibit]) -> str:
    answers = [paragraph for finding in document["findings"] for paragraph in _answer(finding, exhibits)]
    return "\n\n".join([_PREAMBLE, *_method(document["subject"]), *answers, r"\end{document}"]) + "\n"
