"""A program, script or flowgraph that follows a release's manual keeps working."""

import inspect
import re

import pytest

from gnuradio import voronoi
from gnuradio.voronoi.cli import main
from helpers.companion import DEFINITIONS, GRCC, compilable, grc_environment
from helpers.processes import python
from release.releases import FOLDER, each


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*/manual/*")), ids=lambda path: path.stem)
def test_its_python_runs(path, tmp_path):
    python(path, cwd=tmp_path)


def test_its_examples_compile(tmp_path):
    examples = compilable(sorted(FOLDER.glob("*/examples/*.grc")))
    python(GRCC, "-o", tmp_path, *examples, env=grc_environment(tmp_path))
    assert {path.stem for path in tmp_path.glob("*.py")} >= {path.stem for path in examples}


@each("functions")
def test_a_function_or_block_takes_the_same_calls(release, name, entry):
    old = inspect.signature(eval(f"lambda {entry[1:-1]}: None")).parameters
    new = inspect.signature(getattr(voronoi, name)).parameters
    positional = [key for key in old if old[key].kind is not inspect.Parameter.KEYWORD_ONLY]
    required = {key for key in old if old[key].default is inspect.Parameter.empty}
    assert new.keys() >= old.keys() and list(new)[: len(positional)] == positional
    inspect.signature(getattr(voronoi, name)).bind(**dict.fromkeys(required))


@each("commands")
def test_a_command_has_the_same_flags(release, name, entry, capsys):
    with pytest.raises(SystemExit):
        main([name, "--help"])
    assert set(re.findall(r"-[-\w]+", capsys.readouterr().out)) >= set(entry)


@each("grc")
def test_a_block_has_the_same_parameters_and_ports_in_grc(release, name, entry):
    definition = DEFINITIONS[name]
    assert {each["id"] for each in definition["parameters"]} >= set(entry["parameters"])
    for side in ("inputs", "outputs"):
        ports = [port.get("id", port.get("dtype")) for port in definition.get(side, [])]
        assert ports[: len(entry[side])] == entry[side]
