import sys
import time

import pytest
import yaml

from helpers.companion import compile_flowgraph, drive_qt
from helpers.processes import ROOT, TIME_LIMIT, python, started

DRIVE_QT = """
receiver = window.receiver
wait_for(lambda: receiver.good_frames > 3 and "locked" in window._status_label_label.text())
print(receiver.bad_frames, receiver.snr_db - window.snr_db, flush=True)
window.set_frequency(0.2)
wait_for(lambda: not receiver.locked)
window.set_frequency(-0.1)
before = receiver.good_frames
wait_for(lambda: receiver.good_frames > before)
"""
RESTART = """
import time, link
graph = link.link()
for _ in range(2):
    wanted = graph.store.num_messages() + 20
    graph.start()
    while graph.store.num_messages() < wanted:
        time.sleep(0.01)
    graph.stop()
    graph.wait()
print(graph.listener.good_frames >= 2)
"""


def compiled(name, folder):
    assert "Traceback" not in compile_flowgraph(ROOT / "examples" / f"{name}.grc", folder)
    return folder / f"{name}.py"


def test_the_qt_modem_locks_and_follows_its_sliders(tmp_path):
    bad, loss_db = drive_qt("qt_modem", DRIVE_QT, tmp_path)
    assert bad == "0" and -0.6 < float(loss_db) < 0


def test_pdus_from_stock_blocks_cross_a_compiled_flowgraph(tmp_path):
    nodes = {
        "strobe": ("blocks_message_strobe", {"period": "10"}),
        "maker": ("pdu_random_pdu", {}),
        "sender": ("voronoi_transmitter", {"data": "pdus"}),
        "listener": ("voronoi_receiver", {"data": "pdus"}),
        "store": ("blocks_message_debug", {}),
    }
    graph = {
        "options": {"parameters": {"id": "link", "generate_options": "no_gui"}, "states": {}},
        "blocks": [
            {"name": name, "id": kind, "parameters": parameters, "states": {"state": "enabled"}}
            for name, (kind, parameters) in nodes.items()
        ],
        "connections": [
            ["strobe", "strobe", "maker", "generate"],
            ["maker", "pdus", "sender", "pdus"],
            ["sender", "0", "listener", "0"],
            ["listener", "pdus", "store", "store"],
        ],
        "metadata": {"file_format": 1},
    }
    (tmp_path / "link.grc").write_text(yaml.safe_dump(graph, sort_keys=False))
    compile_flowgraph(tmp_path / "link.grc", tmp_path)
    assert python("-c", RESTART, cwd=tmp_path).stdout.split()[-1] == "True"


def test_the_zeromq_pair_carries_a_file(tmp_path, rng, unused_address):
    sent, received = tmp_path / "sent", tmp_path / "received"
    sent.write_bytes(rng.bytes(200_000))
    commands = [
        (sys.executable, compiled(name, tmp_path), "--path", path, "--address", unused_address)
        for name, path in (("zmq_transmit", sent), ("zmq_receive", received))
    ]
    with started(*commands[0]) as sender, started(*commands[1]) as listener:
        deadline = time.monotonic() + TIME_LIMIT
        while not (received.exists() and received.stat().st_size == 200_000):
            assert time.monotonic() < deadline and sender.poll() is listener.poll() is None
            time.sleep(0.1)
        for process in (sender, listener):
            process.communicate("\n", timeout=TIME_LIMIT)
            assert process.returncode == 0
    assert received.read_bytes() == sent.read_bytes()


@pytest.mark.parametrize(("name", "end"), [("soapy_transmit", "sink"), ("soapy_receive", "source")])
def test_a_soapy_example_compiles(name, end, tmp_path):
    code = compiled(name, tmp_path).read_text()
    compile(code, name, "exec")
    assert f"soapy.{end}(" in code


@pytest.mark.parametrize("scheme", [[], ["E8-24:hybrid"]])
def test_a_file_crosses_the_optical_testbed(scheme, tmp_path, rng):
    (tmp_path / "sent").write_bytes(data := rng.bytes(100_000))
    script = ROOT / "examples" / "testbed_round_trip.py"
    printed = python(script, tmp_path / "sent", tmp_path, *scheme).stdout
    assert (tmp_path / "received.bin").read_bytes() == data
    assert (scheme or ["Trellis256"])[0] in printed and "CRC fails" not in printed
