"""Making GNU Radio Companion (GRC) see this package."""

from __future__ import annotations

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

# Run by GRC's own Python, which is not ours when we are in a venv.
_SURVEY = """
import importlib.util, json, site
from gnuradio.grc.core.Config import Config
found = importlib.util.find_spec("gnuradio.voronoi")
print(json.dumps({
    "blocks": Config.hier_block_lib_dir,
    "site": site.getusersitepackages(),
    "package": found and found.origin,
    "numba": importlib.util.find_spec("numba") is not None,
}))
"""


def definitions_folder() -> Path:
    """The block definitions: a checkout's own, or else the installed copy."""
    checkout = _PACKAGE.parents[2] / "grc"
    return checkout if any(checkout.glob(_DEFINITIONS)) else _PACKAGE / "grc"


def _program(name: str) -> Path:
    folders = [Path(sys.prefix) / "bin", Path(sys.base_prefix) / "bin", *os.get_exec_path()]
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
    paths = [str(definitions_folder()), os.environ.get("GRC_BLOCKS_PATH", "")]
    environment = {**os.environ, "GRC_BLOCKS_PATH": os.pathsep.join(filter(None, paths))}
    command = [sys.executable, str(_program("gnuradio-companion")), *files]
    return subprocess.run(command, env=environment, check=False).returncode


def _survey() -> dict[str, Any]:
    with _program("grcc").open(errors="replace") as script:
        first_line = script.readline()
    is_python = first_line.startswith("#!") and "python" in first_line
    python = shlex.split(first_line[2:]) if is_python else [sys.executable]
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(
        [*python, "-c", _SURVEY],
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
        "python_has_numba": survey["numba"],
    }


def uninstall() -> list[str]:
    """Undo `install`, and list what was removed."""
    survey = _survey()
    folder, link = Path(survey["blocks"]), Path(survey["site"], "gnuradio", "voronoi")
    # By name, since users' own hierarchical blocks live in the same folder.
    copies = [folder / definition.name for definition in definitions_folder().glob(_DEFINITIONS)]
    removed = [path for path in sorted(copies) if path.exists()] + [link] * link.is_symlink()
    for path in removed:
        path.unlink()
    return [str(path) for path in removed]
