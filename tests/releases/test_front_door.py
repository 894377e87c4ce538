"""The ways in: `python -m`, and `import cglab`. Each needs a fresh process, as a user has."""

import inspect
import os
import subprocess
import sys
from pathlib import Path

import pytest

import cgcore
import cglab
import counterexamples
import theory_checks

ROOT = Path(cglab.__file__).parents[1]
HEAVY = {"matplotlib", "pandas", "scipy", "sympy", "z3"}


def python(folder, *arguments, path=()):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([*path, str(ROOT)])}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=120
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("module", ["cglab", "report"])
def test_python_m_runs_the_command(module, tmp_path):
    assert python(tmp_path, "-m", module, "--version") == f"cglab {cglab.__version__}\n"
    assert "one-sided-powell" in python(tmp_path, "-m", module, "list", "restarts")


@pytest.mark.parametrize(("command", "shown"), [([], "certify"), (["solve"], "--method")])
def test_h_is_help(command, shown, tmp_path):
    short = python(tmp_path, "-m", "cglab", *command, "-h")
    assert shown in short and short == python(tmp_path, "-m", "cglab", *command, "--help")


def test_cglab_offers_the_packages_own_objects():
    expected = {name: getattr(package, name) for package in (cgcore, theory_checks) for name in package.__all__}
    expected["counterexample"] = counterexamples.get
    offered = {name: getattr(cglab, name) for name in cglab.__all__}
    # Its `certify` asks more: convergence needs the counterexamples, which theory_checks does not know.
    assert [name for name in expected if offered.get(name) is not expected[name]] == ["certify"]
    assert (
        inspect.signature(cglab.certify).parameters.keys() > inspect.signature(theory_checks.certify).parameters.keys()
    )
    assert set(offered) <= set(dir(cglab))


@pytest.mark.parametrize("statement", ["import cglab", "import cgcore", "from cglab import formula, minimize"])
def test_importing_is_light(statement, tmp_path):
    loaded = python(tmp_path, "-c", f"{statement}; import sys; print(*sys.modules)").split()
    assert "cglab" in loaded or "cgcore" in loaded
    assert HEAVY & set(loaded) == set()


NEIGHBOURS = {
    "report.py": """
from pathlib import Path

def save(beta):
    Path("saved").touch()
    return beta
""",
    "eager.py": """
import report

def save(beta):
    return report.save(beta)
""",
    "lazy.py": """
def save(beta):
    import report
    return report.save(beta)
""",
}
RULE_FILES = {
    "at its top": "import report\ndef beta(step):\n    return report.save(step.gg / step.dy)",
    "in its function": "def beta(step):\n    from report import save\n    return save(step.gg / step.dy)",
    "through a neighbour": "import eager\ndef beta(step):\n    return eager.save(step.gg / step.dy)",
    "through a neighbour's function": "import lazy\ndef beta(step):\n    return lazy.save(step.gg / step.dy)",
}
# -P leaves the working folder off the path, as the installed `cglab` does.
LAUNCHES = {"python -m": (["-m"], []), "PYTHONPATH=.": (["-P", "-m"], ["."])}
COMMANDS = {
    "solve": (["solve", "mgh/extended-rosenbrock", "--n", "2"], "Stationary point"),
    # Its table is laid out by our own package `report`.
    "precision": (["precision", "mgh/extended-rosenbrock", "--n", "2", "--maxiter", "3"], "float32"),
}


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("launch", LAUNCHES)
@pytest.mark.parametrize("where", RULE_FILES)
def test_a_rule_file_imports_its_neighbour_called_report(where, launch, command, tmp_path):
    for name, text in (NEIGHBOURS | {"mine.py": RULE_FILES[where]}).items():
        (tmp_path / name).write_text(text)
    (flags, path), (arguments, shown) = LAUNCHES[launch], COMMANDS[command]
    assert shown in python(tmp_path, *flags, "cglab", *arguments, "--method", "mine.py:beta", path=path)
    assert (tmp_path / "saved").exists()
