"""Each way to install, from another folder, with an empty home and no PYTHONPATH."""

import os
import shutil
import site
import sys
import zipfile
from pathlib import Path

import pytest

from helpers.companion import DEFINITIONS, EXAMPLES, GRCC, compilable, write_flowgraph
from helpers.flowgraphs import PREFIX
from helpers.processes import ROOT, SOURCE, environment, python, run

OWN_PYTHON = PREFIX / "bin" / "python3"
WHERE = "from gnuradio import gr, voronoi; print(voronoi.__file__)"
# A copy compiles each kernel anew, and its files equal those that the other tests run.
SMALL_FLOWGRAPH = """
from gnuradio import blocks, gr, voronoi
graph, end = gr.top_block(), blocks.vector_sink_c()
graph.connect(blocks.vector_source_b([0, 0, 0, 1, 1, 0, 1, 1]), voronoi.mapper("QAM-4"), end)
graph.run()
print(len(set(end.data())))
"""


@pytest.fixture
def clone(tmp_path):
    """The files that a user would get."""
    unwanted = shutil.ignore_patterns(".*", "__pycache__", "build", "dist")
    return shutil.copytree(ROOT, tmp_path / "clone", ignore=unwanted)


@pytest.fixture
def env(tmp_path):
    (tmp_path / "home").mkdir()
    unset = dict.fromkeys(["PYTHONPATH", "GRC_BLOCKS_PATH", "XDG_STATE_HOME", "XDG_CONFIG_HOME"])
    return environment(HOME=tmp_path / "home", PATH=f"{PREFIX / 'bin'}:/usr/bin:/bin", **unset)


@pytest.fixture
def venv(tmp_path):
    """It sees our dependencies, but not the .pth file that points to the checkout."""
    folder = tmp_path / "venv"
    python("-m", "venv", "--without-pip", folder)
    packages = next(folder.glob("lib/python3*/site-packages"))
    (packages / "dependencies.pth").write_text("\n".join([*site.getsitepackages(), ""]))
    return folder


def files_of(package):
    paths = (path for path in package.rglob("*.*") if "__pycache__" not in path.parts)
    return {path.relative_to(package): path.read_bytes() for path in paths}


def check_installed_copy(interpreter, place, env, folder):
    """It is the copy in `place` that imports, it is whole, and GRC finds every block."""
    package = Path(run(interpreter, "-c", WHERE, env=env, cwd=folder).stdout.strip()).parent
    assert package.is_relative_to(place)
    definitions = {"grc" / name: text for name, text in files_of(ROOT / "grc").items()}
    assert files_of(package) == files_of(SOURCE / "gnuradio" / "voronoi") | definitions
    # These two cannot stand alone, and the examples have them.
    alone = [kind for kind in DEFINITIONS if not kind.endswith(("mode_chooser", "monitor"))]
    defaults = write_flowgraph(folder / "defaults.grc", [(kind, {}) for kind in alone])
    run(GRCC, "-o", folder, defaults, *compilable(EXAMPLES), env=env, cwd=folder)


def snapshot(folder):
    return {path: path.lstat().st_mtime_ns for path in folder.rglob("*") if "voronoi" in path.name}


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_pip_gives_blocks_that_grc_finds(route, clone, venv, env, tmp_path):
    interpreter, offline = (
        venv / "bin" / "python",
        ["--no-deps", "--no-build-isolation", "--no-index"],
    )
    if route == "wheel":
        run(interpreter, "-m", "pip", "wheel", *offline, "--wheel-dir", tmp_path, clone, env=env)
        target = next(tmp_path.glob("*.whl"))
        members = zipfile.ZipFile(target).namelist()
        assert "gnuradio/__init__.py" not in members
        assert sum("share/gnuradio/grc/blocks/" in name for name in members) == len(DEFINITIONS)
    else:
        author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        for words in (["init"], ["add", "."], [*author, "commit", "-m", "test"]):
            run("git", *words, cwd=clone, env=env)
        target = f"git+{clone.as_uri()}"
    run(interpreter, "-m", "pip", "install", "--ignore-installed", *offline, target, env=env)
    shutil.rmtree(clone)

    home, command = Path(env["HOME"]), venv / "bin" / "gr_voronoi"
    settings = home / ".gnuradio" / "config.conf"
    settings.parent.mkdir()
    settings.write_text("[grc]\nlocal_blocks_path = /opt/mine\n")
    run(command, "grc", "--install", env=env)
    before = snapshot(home)
    run(command, "grc", "--install", env=env)
    assert snapshot(home) == before
    assert settings.read_text() == "[grc]\nlocal_blocks_path = /opt/mine\n"
    check_installed_copy(interpreter, venv, env, tmp_path)
    run(OWN_PYTHON, "-c", WHERE, env=env, cwd=tmp_path)
    if route == "wheel":
        assert run(interpreter, "-c", SMALL_FLOWGRAPH, env=env, cwd=tmp_path).stdout == "4\n"

    run(command, "grc", "--uninstall", env=env)
    assert not snapshot(home)
    run(interpreter, "-m", "pip", "uninstall", "--yes", "gr-voronoi", env=env)
    assert not command.exists()
    run(interpreter, "-c", "from gnuradio import gr", env=env)


@pytest.mark.skipif(not shutil.which("cmake"), reason="cmake is not installed")
def test_cmake_gives_blocks_that_grc_finds(clone, venv, env, tmp_path):
    cmake, interpreter = shutil.which("cmake"), venv / "bin" / "python3"
    with_venv = {**env, "PATH": f"{venv / 'bin'}:{env['PATH']}"}
    assert f"into {venv}\n" in run(cmake, "-B", "build", cwd=clone, env=with_venv).stdout
    run(cmake, "--install", "build", cwd=clone, env=env)
    assert len(list(venv.glob("share/gnuradio/grc/blocks/*.yml"))) == len(DEFINITIONS)
    run(venv / "bin" / "gr_voronoi", "grc", "--install", env=env)
    check_installed_copy(interpreter, venv, env, tmp_path)
    run(cmake, "--build", "build", "--target", "uninstall", cwd=clone, env=env)
    assert not list(venv.glob("lib/*/site-packages/gnuradio/voronoi"))
    run(interpreter, "-c", "from gnuradio import gr", env=env)


@pytest.mark.skipif(not shutil.which("cmake"), reason="cmake is not installed")
def test_cmake_names_each_library_that_is_missing(tmp_path):
    lacking = tmp_path / "python3"
    lacking.write_text(
        '#!/bin/sh\ncase "$2" in "import "[npb]*) exit 1;; esac\necho -n "/usr;lib"\n'
    )
    lacking.chmod(0o755)
    words = ["-S", ROOT, "-B", tmp_path / "build", f"-DPYTHON_EXECUTABLE={lacking}"]
    said = run(shutil.which("cmake"), *words, status=1).stderr
    assert all(f"python3-{name}" in said for name in ("numba", "platformdirs", "bs4"))


def test_the_mathematics_works_without_gnu_radio_and_a_block_says_what_it_needs():
    script = """
import importlib.machinery, importlib.util, os, sys
spec = importlib.machinery.PathFinder.find_spec("gnuradio", [os.environ["PYTHONPATH"]])
sys.modules["gnuradio"] = importlib.util.module_from_spec(spec)
sys.modules["gnuradio"].__path__ = [os.environ["PYTHONPATH"] + "/gnuradio"]
sys.modules["pmt"] = None
from gnuradio.voronoi.cli import main
assert main(["info", "E8-24:hybrid"]) == 0
sys.exit(main(["demo"]))
"""
    done = python("-c", script, status=2)
    assert "172800" in done.stdout
    assert "needs GNU Radio 3.10" in done.stderr


class TestRunScript:
    """The choice of an environment. Stand-ins for the installers record how they are called."""

    @pytest.fixture
    def attempt(self, tmp_path):
        tools = tmp_path / "bin"
        tools.mkdir()
        for name in ("bash", "dirname", "uname", "touch", "rm", "rmdir", "env"):
            (tools / name).symlink_to(shutil.which(name))

        def attempt(*installers, **changes):
            for name in installers:
                (tools / name).write_text(f'#!/bin/sh\necho "called {name} $*" >&2\nexit 1\n')
                (tools / name).chmod(0o755)
            env = {
                "PATH": tools,
                "VORONOI_ENV": tmp_path / "env",
                "VORONOI_PYTHON": None,
                **changes,
            }
            return run(ROOT / "run", "list", env=environment(**env), status=1).stderr

        return attempt

    def test_it_says_what_it_will_do_and_prefers_conda_forge_to_apt(self, attempt):
        said, called = attempt("conda", "apt-get").splitlines()
        assert "installing GNU Radio from conda-forge" in said
        assert called.startswith("called conda create") and "gnuradio-core" in called
        assert "numba platformdirs beautifulsoup4" in called
        assert "called micromamba" in attempt("micromamba")

    def test_without_conda_it_uses_apt_or_prints_the_line(self, attempt):
        assert "install micromamba" in attempt()
        expected = (
            "called apt-get update" if os.geteuid() == 0 else "sudo apt-get install -y gnuradio"
        )
        assert expected in attempt("apt-get")

    def test_it_never_deletes_a_folder_that_it_did_not_make(self, attempt, tmp_path):
        (tmp_path / "env").mkdir()
        (tmp_path / "env" / "notes").touch()
        for _ in range(2):
            assert "is in the way" in attempt("conda")
        assert (tmp_path / "env" / "notes").exists()

    def test_a_python_without_gnu_radio_is_named(self, attempt):
        assert "/bin/false cannot import GNU Radio" in attempt("conda", VORONOI_PYTHON="/bin/false")

    def test_gnu_radio_3_11_is_passed_over(self, attempt, tmp_path):
        (tmp_path / "gnuradio").mkdir()
        (tmp_path / "gnuradio" / "__init__.py").touch()
        (tmp_path / "gnuradio" / "gr.py").write_text("api_version = lambda: '11'")
        said = attempt("conda", VORONOI_PYTHON=sys.executable, PYTHONPATH=tmp_path)
        assert "cannot import GNU Radio 3.10" in said

    def test_an_installed_gnu_radio_is_used_with_its_numpy_pinned(self, tmp_path):
        # With no index to ask, pip fails; by then the venv and the pin exist.
        env = environment(
            VORONOI_ENV=tmp_path / "env", VORONOI_PYTHON=sys.executable, PIP_NO_INDEX=1
        )
        done = run(ROOT / "run", "list", env=env, status=1)
        assert f"using the GNU Radio of {sys.executable}" in done.stderr
        version = run(OWN_PYTHON, "-c", "import numpy; print(numpy.__version__)").stdout
        assert (tmp_path / "env" / "constraints.txt").read_text() == f"numpy=={version}"
