"""Writing flowgraphs for GRC, and compiling them with the real grcc."""

import importlib.util
import os

import yaml

from .flowgraphs import PREFIX
from .processes import ROOT, environment, python

GRCC = PREFIX / "bin" / "grcc"
EXAMPLES = sorted((ROOT / "examples").glob("*.grc"))
DEFINITIONS = {
    definition["id"]: definition
    for definition in (
        yaml.safe_load(path.read_text()) for path in sorted((ROOT / "grc").glob("*.yml"))
    )
}


def compilable(flowgraphs):
    """Not every GNU Radio has gr-uhd."""
    has_uhd = importlib.util.find_spec("gnuradio.uhd")
    return [path for path in flowgraphs if has_uhd or "uhd" not in path.name]


def grc_environment(folder):
    # The last definition of a block holds, and the prefix may have an older copy of ours.
    paths = os.pathsep.join(map(str, [PREFIX / "share/gnuradio/grc/blocks", ROOT / "grc"]))
    return environment(HOME=folder, GRC_BLOCKS_PATH=paths)


def compile_flowgraph(path, folder, status=0):
    """Returns what grcc printed."""
    done = python(GRCC, "-o", folder, path, env=grc_environment(folder), status=status)
    return done.stdout + done.stderr


GRC_CORE = """
import inspect, sys
from gnuradio import gr
from gnuradio.grc.core.platform import Platform

takes_prefix = "install_prefix" in inspect.signature(Platform.Config).parameters  # After 3.10.5.
prefix = {"install_prefix": gr.prefix()} if takes_prefix else {}
platform = Platform(version=gr.version(), prefs=gr.prefs(), **prefix)
platform.build_library()
paths = sys.argv[1:]
opened = platform.make_flow_graph

def errors(graph):
    graph.rewrite()
    graph.validate()
    return [message for _, message in graph.iter_error_messages()]
"""


def in_grc(steps, paths, folder):
    """Run steps on GRC's own model, as its editor would. Returns the lines printed."""
    return python("-c", GRC_CORE + steps, *paths, env=grc_environment(folder)).stdout.splitlines()


QT_DRIVER = """
import time
from PyQt5 import Qt
import {name}

application = Qt.QApplication([])
window = {name}.{name}()
window.start()
getattr(window, "flowgraph_started", None) and window.flowgraph_started.set()
window.show()

def wait_for(condition):
    while not condition():
        application.processEvents()
        time.sleep(0.01)
{steps}
window.stop()
window.wait()
"""


def drive_qt(name, steps, folder, home=ROOT / "examples"):
    """Run a Qt example off screen, with steps that use `window`. Returns the words printed."""
    assert "Traceback" not in compile_flowgraph(home / f"{name}.grc", folder)
    env = environment(QT_QPA_PLATFORM="offscreen", HOME=folder)
    return python(
        "-c", QT_DRIVER.format(name=name, steps=steps), env=env, cwd=folder
    ).stdout.split()


def is_for_levels(port):
    return "level" in port.get("hide", "")


def write_flowgraph(path, wanted):
    """Each (block id, parameters) between null sources and sinks. It is never started."""
    nodes, connections = [], []

    def add(name, kind, parameters):
        nodes.append(
            {"name": name, "id": kind, "parameters": parameters, "states": {"state": "enabled"}}
        )

    for number, (kind, parameters) in enumerate(wanted):
        name = f"{kind}_{number}"
        add(name, kind, parameters)
        for side, end in (("inputs", "blocks_null_source"), ("outputs", "blocks_null_sink")):
            ports = [port for port in DEFINITIONS[kind].get(side, []) if port["domain"] == "stream"]
            ports = [port for port in ports if "level" in parameters or not is_for_levels(port)]
            for index, port in enumerate(
                ports * (2 if ports and "multiplicity" in ports[0] else 1)
            ):
                other = f"{name}_{side}_{index}"
                add(other, end, {"type": port["dtype"]})
                pair = (
                    [other, "0", name, str(index)]
                    if side == "inputs"
                    else [name, str(index), other, "0"]
                )
                connections.append(pair)
    options = {"parameters": {"id": path.stem, "generate_options": "no_gui"}, "states": {}}
    graph = {
        "options": options,
        "blocks": nodes,
        "connections": connections,
        "metadata": {"file_format": 1},
    }
    path.write_text(yaml.safe_dump(graph, sort_keys=False))
    return path
