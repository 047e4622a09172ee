"""Making GNU Radio Companion (GRC) see this package."""

from __future__ import annotations

import filecmp
import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[1]
_DEFINITIONS = "voronoi_*.block.yml"

# The libraries that the blocks import, by their modules' names.
_NEEDED = ("numba", "platformdirs", "bs4")

# Run by GRC's own Python, which is not ours when we are in a venv.
_SURVEY = """
import importlib.util, json, os, site, sys
from gnuradio.grc.core.Config import Config
blocks = getattr(Config, "hier_block_lib_dir", None)
if blocks is None:  # After GNU Radio 3.10.
    from gnuradio.grc.paths import get_state_directory
    blocks = os.environ.get("GRC_HIER_PATH") or get_state_directory()
found = importlib.util.find_spec("gnuradio.voronoi")
print(json.dumps({
    "blocks": str(blocks),
    "site": site.getusersitepackages(),
    "package": found and found.origin,
    "missing": [n for n in sys.argv[1:] if not importlib.util.find_spec(n)],
}))
"""
# GRC's own message for this blames ssh.
_GTK_PROBE = "import gi; gi.require_version('Gtk', '3.0'); gi.require_version('PangoCairo', '1.0')"


def definitions_folder() -> Path:
    """The block definitions: a checkout's own, or else the installed copy."""
    checkout = _PACKAGE.parents[2] / "grc"
    return checkout if any(checkout.glob(_DEFINITIONS)) else _PACKAGE / "grc"


def _program(name: str) -> Path:
    # On Windows, conda gives GNU Radio the prefix Library, and Python's programs are in Scripts.
    places = ("Library/bin", "Scripts") if sys.platform == "win32" else ("bin",)
    ours = [Path(prefix, place) for prefix in (sys.prefix, sys.base_prefix) for place in places]
    folders = [*ours, *os.get_exec_path()]
    found = shutil.which(name, path=os.pathsep.join(map(str, folders)))
    if not found:
        raise ValueError(
            f"cannot find {name}; install GRC with 'apt install gnuradio' or "
            "'conda install -c conda-forge gnuradio-grc'"
        )
    return Path(found)


def open_companion(files: list[str]) -> int:
    """Run GRC under this Python, so that it and its flowgraphs import this package."""
    if sys.platform == "linux" and not (
        os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    ):
        raise ValueError("GRC needs a display, and DISPLAY is not set; use a desktop or 'ssh -X'")
    program = _program("gnuradio-companion")
    paths = [*map(str, _block_paths(program)), os.environ.get("GRC_BLOCKS_PATH", "")]
    environment = {**os.environ, "GRC_BLOCKS_PATH": os.pathsep.join(filter(None, paths))}
    # An .exe, or a wrapper in another language, starts a Python of its own.
    command = [sys.executable, str(program)] if _interpreter(program) else [str(program)]
    status = subprocess.run([*command, *files], env=environment, check=False).returncode
    probe = [sys.executable, "-c", _GTK_PROBE]
    if status and subprocess.run(probe, capture_output=True, check=False).returncode:
        raise ValueError(
            "GRC failed because GTK 3 is missing, not because of ssh; run 'apt install "
            "gir1.2-gtk-3.0' or 'conda install -c conda-forge gnuradio-grc'"
        )
    return status


def _block_paths(program: Path) -> list[Path]:
    """What GRC must read to find our definitions. It complains of each that it finds twice."""
    stock = program.parents[1] / "share" / "gnuradio" / "grc" / "blocks"
    ours = definitions_folder()
    names = [definition.name for definition in ours.glob(_DEFINITIONS)]
    same, different, _ = filecmp.cmpfiles(ours, stock, names, shallow=False)
    if len(same) == len(names):
        return []
    return [stock, ours] if different else [ours]  # The last definition of a block holds.


def _interpreter(program: Path) -> list[str]:
    """The command in the first line of a Python script; empty for any other program."""
    with program.open(errors="replace") as script:
        first_line = script.readline(4096)
    is_python = first_line.startswith("#!") and "python" in first_line
    return shlex.split(first_line[2:]) if is_python else []


def _survey() -> dict[str, Any]:
    python = _interpreter(_program("grcc")) or [sys.executable]
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(
        [*python, "-c", _SURVEY, *_NEEDED],
        env=environment,
        cwd="/",
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        cause = (done.stderr.strip().splitlines() or ["no message"])[-1]
        raise ValueError(
            f"GRC's Python, {python[-1]}, failed ({cause}); repair GNU Radio's install"
        )
    return {**json.loads(done.stdout.splitlines()[-1]), "python": python[-1]}


def install() -> dict[str, Any]:
    """Copy the definitions to GRC's per-user folder, and link the package for GRC's Python.

    No configuration file is touched. The link is made only if that Python lacks the package.
    """
    survey = _survey()
    folder, link = Path(survey["blocks"]), Path(survey["site"], "gnuradio", "voronoi")
    folder.mkdir(parents=True, exist_ok=True)
    for definition in definitions_folder().glob(_DEFINITIONS):
        target = folder / definition.name
        if not target.exists() or target.read_bytes() != definition.read_bytes():
            shutil.copyfile(definition, target.with_suffix(".partial")).replace(target)
    if link.is_symlink() and link.resolve() != _PACKAGE:
        link.unlink()
        survey["package"] = None
    if not survey["package"] and not link.is_symlink():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(_PACKAGE, target_is_directory=True)
    return {
        "blocks": str(folder),
        "link": str(link) if link.is_symlink() else None,
        "python": survey["python"],
        "python_has_numba": "numba" not in survey["missing"],
        "python_lacks": survey["missing"],
    }


def uninstall() -> list[str]:
    """Undo `install`, and list what was removed."""
    survey = _survey()
    folder, link = Path(survey["blocks"]), Path(survey["site"], "gnuradio", "voronoi")
    # By name, since users' own hierarchical blocks live in the same folder.
    copies = [folder / definition.name for definition in definitions_folder().glob(_DEFINITIONS)]
    removed = [path for path in sorted(copies) if path.exists()]
    if link.is_symlink():
        removed.append(link)
    for path in removed:
        path.unlink()
    return [str(path) for path in removed]
