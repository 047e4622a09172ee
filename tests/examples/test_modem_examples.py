import importlib.util
import sys
import time

import pytest
import yaml

from helpers.companion import compile_flowgraph, drive_qt
from helpers.processes import ROOT, TIME_LIMIT, environment, python, started

DRIVE_QT = """
receiver = window.receiver
wait_for(lambda: receiver.good_frames > 3 and "intact" in window.monitor.status())
print(receiver.bad_frames, receiver.snr_db - window.snr_db, flush=True)
window.set_snr_db(12)
wait_for(lambda: "needs about" in window.monitor.status())
window.set_frequency(-0.1)
window.set_snr_db(20)
before = receiver.good_frames
wait_for(lambda: receiver.good_frames > before + 3)
"""
DRIVE_ADAPTIVE = """
def rates():
    texts = (window._chooser_a_label_label.text(), window.chooser_b.status())
    return [float(text.partition(",")[0].partition("-")[2] or 0) for text in texts]

wait_for(lambda: all(4 <= rate <= 5.5 for rate in rates()))
window.set_snr_db(8)
wait_for(lambda: all(1.5 <= rate <= 2 for rate in rates()))
wait_for(lambda: "intact" in window.monitor.status())
window.set_snr_db(-20)
wait_for(lambda: "radio-0.5, with no report" in window._chooser_a_label_label.text())
print("followed")
"""
# The sound card is a cable from a vector sink to a vector source, and no device is opened.
DRIVE_SOUND_CARD = """
import sys, types
import gnuradio
from gnuradio import blocks
from PyQt5 import Qt

played = []
gnuradio.audio = sys.modules["gnuradio.audio"] = types.SimpleNamespace(
    sink=lambda *settings: blocks.vector_sink_f(),
    source=lambda *settings: blocks.vector_source_f(played),
)
import sound_card

application = Qt.QApplication(["sound_card", "-platform", "offscreen"])
for _ in range(2):
    window = sound_card.sound_card()
    window.run()
    played = window.speaker.data()[:-54_800]  # What gr-audio's sinks may never play.
"""
DRIVE_UDP = """
import os, socket, time, udp_link

def bound():
    end = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    end.bind(("127.0.0.1", 0))
    return end

with bound() as a, bound() as b:
    ports = a.getsockname()[1], b.getsockname()[1]
graph = udp_link.udp_link(port_a=ports[0], port_b=ports[1], snr_db=25)
sender, listener = bound(), bound()
graph.start()
listener.sendto(b"Send to me", ("127.0.0.1", ports[1]))
sender.sendto(b"Hello", ("127.0.0.1", ports[0]))
while float(graph.chooser_a.mode().partition("-")[2]) < 6:
    time.sleep(0.01)
for data in (os.urandom(1400) for _ in range(20)):
    sender.sendto(data, ("127.0.0.1", ports[0]))
    while (heard := listener.recv(2**16)) == b"Hello":
        pass
    assert heard == data
graph.stop()
graph.wait()
print("whole")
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


def test_the_modes_of_the_adaptive_link_follow_its_slider(tmp_path):
    assert drive_qt("qt_adaptive_link", DRIVE_ADAPTIVE, tmp_path) == ["followed"]


def test_udp_datagrams_cross_the_adaptive_link(tmp_path):
    compiled("udp_link", tmp_path)
    assert python("-c", DRIVE_UDP, cwd=tmp_path).stdout.split()[-1] == "whole"


def test_the_sound_card_example_records_the_file_that_it_plays(tmp_path, rng):
    compiled("sound_card", tmp_path)
    (tmp_path / "send.bin").write_bytes(data := rng.bytes(12_000))
    python("-c", DRIVE_SOUND_CARD, cwd=tmp_path, env=environment(HOME=tmp_path))
    assert (tmp_path / "received.bin").read_bytes() == data


@pytest.mark.skipif(not importlib.util.find_spec("gnuradio.uhd"), reason="needs gr-uhd")
def test_the_uhd_example_compiles(tmp_path):
    """It is never run, as that would look for a radio and open a TUN device."""
    code = compiled("uhd_ip_station", tmp_path).read_text()
    compile(code, "uhd_ip_station.py", "exec")
    assert "self.monitor.widget()" in code and "self.chooser.status()" in code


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


@pytest.mark.parametrize(
    ("name", "drivers"),
    [("soapy_transmit", "bladerf hackrf"), ("soapy_receive", "bladerf hackrf rtlsdr")],
)
def test_a_soapy_example_starts_by_the_rules_of_each_driver(name, drivers, tmp_path):
    compiled(name, tmp_path)
    (tmp_path / "send.bin").write_bytes(b"a lone burst")
    mock = ROOT / "tests" / "helpers" / "soapy.py"
    done = python(mock, name, *drivers.split(), cwd=tmp_path, env=environment(HOME=tmp_path))
    assert done.stdout.split() == drivers.split()


@pytest.mark.parametrize("scheme", [[], ["E8-24:hybrid"]])
def test_a_file_crosses_the_optical_testbed(scheme, tmp_path, rng):
    (tmp_path / "sent").write_bytes(data := rng.bytes(100_000))
    script = ROOT / "examples" / "testbed_round_trip.py"
    printed = python(script, tmp_path / "sent", tmp_path, *scheme).stdout
    assert (tmp_path / "received.bin").read_bytes() == data
    assert (scheme or ["Trellis256"])[0] in printed and "was lost because" not in printed
