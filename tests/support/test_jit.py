import importlib
import pkgutil
import shutil

from numba.extending import is_jitted

from gnuradio import voronoi
from helpers.processes import SOURCE, environment, python

CLOSEST = """
from gnuradio import voronoi
from gnuradio.voronoi.lattices import gosset
print(voronoi.lattice("E8").closest([[0.9] * 8] * 7).sum(), len(gosset._search.stats.cache_hits))
"""


def test_every_kernel_releases_the_gil_and_starts_no_threads():
    names = [module.name for module in pkgutil.walk_packages(voronoi.__path__, "gnuradio.voronoi.")]
    values = [value for name in names for value in vars(importlib.import_module(name)).values()]
    options = [value.targetoptions for value in values if is_jitted(value)]
    assert len(options) > 30
    assert all(option["nogil"] and not option.get("parallel") for option in options)


def test_a_second_start_loads_from_disk_until_a_kernel_in_another_file_changes(tmp_path):
    copy = shutil.copytree(SOURCE, tmp_path / "source")
    env = environment(PYTHONPATH=copy, NUMBA_CACHE_DIR=tmp_path / "cache")
    assert python("-c", CLOSEST, env=env).stdout.split() == ["56.0", "0"]
    assert python("-c", CLOSEST, env=env).stdout.split() == ["56.0", "1"]
    tiles = copy / "gnuradio/voronoi/support/tiles.py"
    tiles.write_text(tiles.read_text().replace("= rows[first", "= 2.2 * rows[first"))
    assert python("-c", CLOSEST, env=env).stdout.split() == ["112.0", "0"]


def test_a_cache_file_that_another_process_took_is_compiled_again(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("""
from gnuradio.voronoi.support.jit import kernel
def times(factor):
    return kernel(lambda x: factor * x)
both = times(2), times(3)
print(*(each(5) for each in both), sum(len(each.stats.cache_hits) for each in both))
""")
    env = environment(NUMBA_CACHE_DIR=tmp_path / "cache")
    assert python(script, env=env).stdout.split() == ["10", "15", "0"]
    shutil.copy(*sorted(tmp_path.glob("cache/**/*.nbc")))
    assert python(script, env=env).stdout.split() == ["10", "15", "1"]
    assert python(script, env=env).stdout.split() == ["10", "15", "2"]


def test_kernels_run_where_no_folder_can_be_written(tmp_path):
    copy = shutil.copytree(
        SOURCE, tmp_path / "source", ignore=shutil.ignore_patterns("__pycache__")
    )
    # Plain files in the folders' places stop even root.
    for package in copy.glob("**/__init__.py"):
        package.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    env = environment(
        PYTHONPATH=copy, HOME=tmp_path / "home", NUMBA_CACHE_DIR=None, XDG_CACHE_HOME=None
    )
    assert python("-c", CLOSEST, env=env).stdout.split() == ["56.0", "0"]
