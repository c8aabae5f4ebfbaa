"""The README, the manual, the docstrings and the examples do what they show."""

import doctest
import importlib
import inspect
import pkgutil
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import attainable as at
from attainable import cpsat
from attainable.basics import limits

ROOT = Path(__file__).parent.parent
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
PUBLIC = {name: getattr(at, name) for name in at.__all__}
STORIES = {
    "paper_table": "the upper bounds add up to 12, 2 short of the total 14",
    "department_budget": "total, research and operations clash",
    "cpsat_roster": "Tightened: OPTIMAL with a balance of 294",
    "hidden_cells": "7..7 is disclosed",
    "invoices": "The fewest: INV-101, INV-103, INV-106, INV-108",
    "survey_allocation": "large       60     196.1       60",
    "marketing_budget": "Objective 3942 (optimal)",
}


def text(name):
    return PAGES[name].read_text("utf-8")


@pytest.fixture
def run_doctests(tmp_path, monkeypatch):
    """Run doctests in an empty folder that has the examples. A failure's report is in the captured output."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)

    def run(tests):
        runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
        for test in tests:
            runner.run(test)
        assert runner.tries
        return runner.failures

    return run


@pytest.mark.parametrize("name", [name for name in PAGES if "```pycon" in text(name)])
def test_the_code_in_a_page_prints_what_it_shows(name, run_doctests):
    blocks = re.findall(r"```pycon\n(.*?)```", text(name), re.DOTALL)
    source = "\n".join(re.sub(r"(?m)^\n", "<BLANKLINE>\n", block.strip() + "\n") for block in blocks)
    assert not run_doctests([doctest.DocTestParser().get_doctest(source, {}, name, name, 0)])


def test_the_docstrings_print_what_they_show(run_doctests):
    names = [module.name for module in pkgutil.walk_packages(at.__path__, "attainable.") if "__" not in module.name]
    modules = map(importlib.import_module, names)
    tests = [test for module in modules for test in doctest.DocTestFinder().find(module, globs=PUBLIC | vars(module))]
    assert not run_doctests(tests)


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda script: script.stem)
def test_an_example_tells_its_story(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert STORIES[script.stem] in capsys.readouterr().out


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text(name))
    assert not [target for target in targets if not (PAGES[name].parent / target).exists()]


def test_the_api_page_has_every_public_name_with_its_arguments():
    page = text("api.md")
    for name, value in (PUBLIC | {f"cpsat.{name}": getattr(cpsat, name) for name in cpsat.__all__}).items():
        assert re.search(rf"`{name}[`(]", page), name
        if inspect.isfunction(value) and not name.endswith("maximize"):
            signature = inspect.signature(value)
            parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
            assert f"`{name}{inspect.Signature(parameters)}`" in page


def test_the_limits_page_has_every_limit():
    stated = dict(re.findall(r"(?m)^\| `([A-Z_]+)` \| ([\d,]+) \|", text("limits.md")))
    assert stated == {name: f"{value:,}" for name, value in vars(limits).items() if name.isupper()}


def test_importing_loads_no_heavy_package():
    code = "import attainable, sys; print({'ortools', 'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
