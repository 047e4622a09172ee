"""`gr_voronoi grc` beside installs that this machine lacks. Small stand-ins play their parts."""

import json
import shutil
import sys
import types

import pytest

from gnuradio.voronoi.cli import main
from gnuradio.voronoi.flowgraphs import companion


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)
    return path


@pytest.fixture
def system(tmp_path, monkeypatch):
    """A prefix whose Python sees the packages in `lib`, and no others."""
    python = f'#!/bin/sh\nPYTHONPATH="{tmp_path}/lib" exec "{sys.executable}" -S "$@"\n'
    stand_in = types.SimpleNamespace(
        platform="linux",
        prefix=tmp_path,
        base_prefix=tmp_path,
        executable=str(write(tmp_path / "python", python)),
    )
    monkeypatch.setattr(companion, "sys", stand_in)
    monkeypatch.setenv("PATH", str(tmp_path / "nothing"))
    monkeypatch.setenv("DISPLAY", "none")
    monkeypatch.setenv("PYTHONUSERBASE", str(tmp_path / "user"))
    monkeypatch.delenv("GRC_HIER_PATH", raising=False)
    return stand_in


def test_on_windows_grc_is_a_program_of_its_own_under_library(system, tmp_path):
    system.platform = "win32"
    not_python = f'#!/bin/sh\necho "$1 $GRC_BLOCKS_PATH" > "{tmp_path}/started"\n'
    write(tmp_path / "Library/bin/gnuradio-companion", not_python)
    assert main(["grc", "a.grc"]) == 0
    assert (tmp_path / "started").read_text().startswith(f"a.grc {companion.definitions_folder()}")


def test_grc_is_sent_to_the_definitions_unless_its_own_copies_are_the_same(system, tmp_path):
    script = f'#!/bin/sh\necho "$GRC_BLOCKS_PATH" > "{tmp_path}/told"'
    write(tmp_path / "bin/gnuradio-companion", script)
    ours = companion.definitions_folder()
    stock = shutil.copytree(ours, tmp_path / "share/gnuradio/grc/blocks")
    assert main(["grc"]) == 0 and str(ours) not in (tmp_path / "told").read_text()
    (stock / "voronoi_mapper.block.yml").write_text("an older copy")
    assert main(["grc"]) == 0 and (tmp_path / "told").read_text().startswith(f"{stock}:{ours}")


def test_a_missing_gtk_is_named_as_the_cause(system, tmp_path, capsys):
    write(tmp_path / "bin/gnuradio-companion", "#!/usr/bin/python3\nraise SystemExit(1)\n")
    assert main(["grc"]) == 2
    assert "apt install gir1.2-gtk-3.0" in capsys.readouterr().err
    write(tmp_path / "lib/gi.py", "def require_version(name, version): pass\n")
    assert main(["grc"]) == 1


def test_a_later_gnu_radio_gets_the_blocks_and_each_missing_library_is_named(
    system, tmp_path, capsys
):
    write(tmp_path / "bin/grcc", f"#!{system.executable}\n")
    write(tmp_path / "lib/numba.py", "")
    write(tmp_path / "lib/gnuradio/grc/core/Config.py", "class Config: pass\n")
    paths = f"def get_state_directory(): return {str(tmp_path / 'state')!r}\n"
    write(tmp_path / "lib/gnuradio/grc/paths.py", paths)
    assert main(["grc", "--install", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["python_has_numba"]
    assert (tmp_path / "state/voronoi_receiver.block.yml").is_file()
    assert "apt install python3-platformdirs python3-bs4" in printed.err
