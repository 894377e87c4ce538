import json
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import cgcore
import counterexamples
from cgcore.claims import Settings
from cgcore.finding import Figure, Outcome, Panel, Series, Table, Verdict
from cgcore.language import latex
from cglab import dossier
from cglab.cli import run
from reproductions import precision
from reproductions.papers import rivals
from theory_checks import descent_matrix

BETA = "max(0, dot(g, y - t_1*s) / dot(d, y))"


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        ("norm(g)^2 / dot(d, y)", r"\beta = \frac{\|g\|^{2}}{d \cdot y}"),
        ("dot(g, y - 2*s) / -dot(g0, d)", r"\beta = \frac{g \cdot (y - 2 \, s)}{-g_{0} \cdot d}"),
        ("HS - (FR - DY)", r"\beta = \beta^{\mathrm{HS}} - (\beta^{\mathrm{FR}} - \beta^{\mathrm{DY}})"),
        ("dot(g, d)^2 * 2 * 3 / f / f0", r"\beta = \frac{(g \cdot d)^{2} \times 2 \times 3}{f \, f_{0}}"),
        ("(-f)^2 - -1e-3^2", r"\beta = (-f)^{2} - (-(1 \times 10^{-3})^{2})"),
        ("max(0, 1/abs(alpha))", r"\beta = \max\left\{0, \frac{1}{|\alpha|}\right\}"),
        ("-g + sqrt(f) * d", r"d^+ = -g + \sqrt{f} \, d"),
    ],
)
def test_a_typed_formula_as_tex(text, tex):
    assert latex.equation(cgcore.formula(text)) == tex


@pytest.fixture
def quick_parts(monkeypatch, tmp_path):
    """The parts have their own tests, and take long."""
    monkeypatch.chdir(tmp_path)
    table = Table("100% of $_{x}", ["a & b", *"cdefgh"], [["‖g‖² ≤ ε † ½ " * 5, *["a long cell"] * 6]] * 70)
    figure = Figure("A profile", [Panel("τ", "share", [Series("NEW", [1, 2], [0, 1], style="steps")])], "#1 ~ ^")

    def answer(verdict, **more):
        return lambda rule, full=False: Outcome(verdict, f"About {rule.title}.", {"full": full}, **more)

    monkeypatch.setattr(descent_matrix, "certificates", answer(Verdict.REFUTED, tables=[table]))
    monkeypatch.setattr(counterexamples, "survival", answer(Verdict.DIFFERS))
    monkeypatch.setattr(precision, "sensitivity", answer(Verdict.REPRODUCED))
    monkeypatch.setattr(rivals, "compare_with_published", answer(Verdict.UNDECIDED, figures=[figure]))


def stored():
    return json.loads(Path("out/dossier/findings.json").read_text())


def test_a_refuted_descent_is_a_result(quick_parts):
    assert run(["report", "--beta", BETA, "--set", "t_1=0.1", "--full", "--jobs", "1"]) == 0
    descent, *_, comparison = stored()["findings"]
    assert (descent["verdict"], descent["summary"]) == ("refuted", "About NEW with t_1=0.1.")
    assert comparison["evidence"] == {"full": True}
    assert shlex.split(descent["command"]) == ["cglab", "report", "--beta", BETA, "--set", "t_1=0.1", "--full"]
    html = Path("out/dossier/index.html").read_text(encoding="utf-8")
    assert BETA in html and "<mfrac>" in html and r"\includegraphics" in html
    assert 'class="verdict refuted"' in html and 'class="verdict differs"' not in html


def test_one_crash_does_not_lose_the_other_parts(quick_parts, monkeypatch):
    monkeypatch.setattr(counterexamples, "survival", lambda rule: 1 / 0)
    assert run(["report", "--method", "HZ", "--jobs", "1"]) == 1
    assert [finding["verdict"] for finding in stored()["findings"]] == ["refuted", "error", "reproduced", "undecided"]


def test_a_users_file_is_named_without_its_folder(quick_parts, tmp_path, capsys):
    source = 'print("loading")\ndef mine(step):\n    "Costs $5 or \\\\undefined$."\n    return 0 * step.gg\n'
    (tmp_path / "rules.py").write_text(source)
    assert run(["report", "--method", f"{tmp_path}/rules.py:mine", "--jobs", "1", "--json"]) == 0
    output = capsys.readouterr().out
    assert json.loads(output)["findings"][0]["command"] == "cglab report --method rules.py:mine"
    assert str(tmp_path) not in output
    assert r"\undefined" not in Path("out/dossier/dossier.tex").read_text(encoding="utf-8")


def test_a_real_certificate_keeps_its_verdict():
    descent = dossier.claims(dossier.MethodChoice("HZ", None, []))[0].settle(Settings())
    assert descent.verdict is Verdict.PROVED and "7/8" in descent.outcome.summary


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdfLaTeX")
def test_the_latex_compiles_and_fits_the_page(quick_parts):
    assert run(["report", "--beta", BETA, "--set", "t_1=0.1", "--jobs", "1"]) == 0
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "dossier.tex"]
    result = subprocess.run(command, cwd="out/dossier", capture_output=True, text=True, errors="replace")
    assert result.returncode == 0 and "Overfull" not in result.stdout and "too large" not in result.stdout, (
        result.stdout
    )
