import doctest
import importlib
import pkgutil
import re
import shlex

import pytest

from gnuradio import voronoi
from gnuradio.voronoi.cli import _COMMANDS, _parser
from helpers.processes import ROOT, gr_voronoi, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SNIPPETS = {
    f"{page.name}-{number}": code
    for page in PAGES
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(), re.S))
}


@pytest.mark.parametrize("name", SNIPPETS)
def test_the_manuals_code_runs(name, tmp_path):
    python("-c", SNIPPETS[name], cwd=tmp_path)


def commands(page):
    """The words of each call of gr_voronoi in the page's shell blocks."""
    script = "".join(re.findall(r"```sh\n(.*?)```", page.read_text(), re.S)).replace("\\\n", " ")
    calls = re.findall(r"(?:^|\| )(?:\./run|gr_voronoi) ([^|&<>#\n]*)", script, re.M)
    return [words for words in map(shlex.split, calls) if words[0] not in ("test", "python")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_commands_have_only_options_that_exist(page):
    assert all(callable(_parser(words).parse_args(words).run) for words in commands(page))


def test_the_tutorials_commands_run(tmp_path):
    (tmp_path / "README.md").write_bytes(sent := (ROOT / "README.md").read_bytes())
    for words in commands(ROOT / "docs" / "tutorial.md"):
        if words[0] not in ("grc", "demo"):  # They have tests of their own.
            gr_voronoi(*words, cwd=tmp_path)
    assert (tmp_path / "copy.md").read_bytes() == sent and (tmp_path / "curves.png").exists()


def test_the_manual_names_every_command_and_the_readme_every_page():
    reference, readme = ((ROOT / name).read_text() for name in ("docs/python.md", "README.md"))
    assert [name for name in _COMMANDS if f"`{name}" not in reference] == []
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_links_lead_somewhere():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text())
    ]
    assert len(links) > 5
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_the_manual_names_every_public_function_and_block():
    text = "".join(page.read_text() for page in PAGES)
    assert [
        name for name in [*voronoi._ARRAY_API, *voronoi._BLOCKS] if f"{name}(" not in text
    ] == []


def test_the_examples_in_docstrings_hold():
    modules = pkgutil.walk_packages(voronoi.__path__, "gnuradio.voronoi.")
    results = [doctest.testmod(importlib.import_module(module.name)) for module in modules]
    assert sum(result.attempted for result in results) > 5
    assert not any(result.failed for result in results)
