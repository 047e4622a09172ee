import collections
import doctest
import importlib
import pkgutil
import re
import runpy
import shlex

import pytest

from gnuradio import voronoi
from gnuradio.voronoi.cli import _parser
from helpers.processes import ROOT, gr_voronoi, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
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
        if words[0] in ("ber", "threshold"):
            gr_voronoi(*words, "--frames", "4", "--workers", "0", cwd=tmp_path)  # To be quick.
        elif words[0] not in ("grc", "demo"):  # They have tests of their own.
            gr_voronoi(*words, cwd=tmp_path)
    assert (tmp_path / "copy.md").read_bytes() == sent and (tmp_path / "curves.png").exists()


def test_the_index_names_every_page():
    index = ROOT / "docs" / "README.md"
    assert set(PAGES[1:]) - {target for target, _ in links(index)} == {index}


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.S)


def links(page):
    """Each link's file and anchor."""
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them of the headings. It numbers those that come again."""
    seen = collections.Counter()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.M):
        anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def test_links_lead_somewhere():
    found = [(page, *link) for page in PAGES for link in links(page)]
    assert len(found) > 50
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page, target, anchor in found
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert not broken, "\n".join(broken)


def test_the_source_names_only_pages_that_exist():
    named = {
        name
        for folder in ("gr-voronoi", "grc", "examples", "benchmarks")
        for pattern in ("*.py", "*.yml", "*.grc")
        for file in (ROOT / folder).rglob(pattern)
        for name in re.findall(r"docs/[\w/-]+\.md", file.read_text())
    }
    assert len(named) > 5
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_reference_is_current():
    pages = runpy.run_path(str(ROOT / "docs" / "write_reference.py"))["pages"]()
    stale = [path.name for path, text in pages.items() if path.read_text() != text]
    assert len(pages) == 4 and not stale, "run: ./run python docs/write_reference.py"


def test_the_examples_in_docstrings_hold():
    modules = pkgutil.walk_packages(voronoi.__path__, "gnuradio.voronoi.")
    results = [doctest.testmod(importlib.import_module(module.name)) for module in modules]
    assert sum(result.attempted for result in results) > 5
    assert not any(result.failed for result in results)


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("README.md", "crest-factor reduction"),
        ("docs/modem.md", "burst_multiple=32768"),
        ("docs/radio.md", "failed to set MTU"),
        ("docs/lab.md", "No instrument has loaded"),
        ("CHANGELOG.md", f"## {voronoi.__version__}"),
    ],
)
def test_the_manual_gives_a_caveat_that_users_need(page, words):
    assert words in " ".join((ROOT / page).read_text().split())
