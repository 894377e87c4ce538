"""The manual is run, not only read."""

import re
from pathlib import Path

import pytest

from cglab.method_page import page

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(path):
    return re.findall(r"^```python\n(.*?)^```", path.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("path", [path for path in PAGES if examples(path)], ids=lambda path: path.name)
def test_examples_run_and_print_what_they_say(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for example in examples(path):
        exec(compile(example, path.name, "exec"), namespace)
        printed = capsys.readouterr().out
        for promised in re.findall(r"# prints: (.*)", example):
            assert promised in printed
    assert all(callable(test) and test() is None for name, test in namespace.items() if name.startswith("test_"))


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [path.name for path in PAGES[1:] if f"docs/{path.name}" not in readme] == []


def test_the_methods_page_is_current():
    assert (ROOT / "docs/methods.md").read_text(encoding="utf-8") == page(), "run `make docs`"
