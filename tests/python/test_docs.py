"""The manual's examples run, its links lead somewhere, and its references are complete."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import eupnea
from eupnea._cli import _COMMANDS
from helpers import breathing_intervals_ms, run_cli

ROOT = Path(__file__).parents[2]
PAGES = {str(path.relative_to(ROOT)): path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"^```(python|console)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)])
def test_examples_run(page, tmp_path, monkeypatch):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pytest.importorskip("pandas")
    monkeypatch.chdir(tmp_path)
    np.savetxt("rr.txt", breathing_intervals_ms(), fmt="%.0f")
    namespace = {"__name__": "__main__"}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page, "exec"), namespace)
            continue
        for line in code.splitlines():
            program, *words = shlex.split(line, comments=True)
            assert (program, run_cli(*words)[0]) == ("eupnea", 0), line
    pyplot.close("all")


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", text_of(page))
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []


def test_the_python_reference_names_everything_public():
    names = [name for module in (eupnea, eupnea.tfd, eupnea.simulate, eupnea.evaluate) for name in module.__all__]
    assert {name for name in names if not re.search(rf"[`.]{name}\b", text_of("docs/python.md"))} == {"__version__"}


@pytest.mark.parametrize("command", _COMMANDS)
def test_the_command_line_reference_names_every_flag(command):
    flags = set(re.findall(r"--[a-z-]+[a-z]", run_cli(command, "--help")[1]))
    assert flags <= set(re.findall(r"--[a-z-]+", text_of("docs/cli.md")))


def test_every_method_is_in_the_guide():
    assert [method for method in eupnea.methods() if f"`{method}`" not in text_of("docs/methods.md")] == []


@pytest.mark.parametrize("file", ["pyproject.toml", "CITATION.cff", "vcpkg.json"])
def test_versions_agree(file):
    assert re.search(r"^\W*version\W+([\d.]+)", text_of(file), re.MULTILINE)[1] == eupnea.__version__
