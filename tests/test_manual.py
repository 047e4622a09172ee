import doctest
import importlib
import pkgutil
import re

import pytest

from gnuradio import voronoi
from helpers.processes import ROOT, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SNIPPETS = {
    f"{page.name}-{number}": code
    for page in PAGES
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(), re.S))
}


@pytest.mark.parametrize("name", SNIPPETS)
def test_the_manuals_code_runs(name, tmp_path):
    python("-c", SNIPPETS[name], cwd=tmp_path)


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
