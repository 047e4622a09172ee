import re

import pytest

from helpers.companion import EXAMPLES, compile_flowgraph, drive_qt, in_grc
from helpers.processes import ROOT, python

# For each example: (its counters' labels, bits, the range of their error rates)
HEADLESS = {
    "uncoded_link": (["Leech-96", "QAM-256"], 4_800_000, (1e-3, 2e-3)),
    "mlcm_stages_gr_fec": (["E8-24 MLCM"], 4502 * 40, (1e-4, 1.81e-3)),
    "dvbs2_gr_dtv": (["E8-48 BICM"], 58320 * 40, (0, 0)),
    "fiber_link": (["E8-24 over 800 km"], 172800 * 10, (0, 1e-4)),
}

# test_modem_examples.py has these.
MODEM = ("qt_modem", "zmq_transmit", "zmq_receive", "soapy_transmit", "soapy_receive")
MODEM += ("qt_adaptive_link", "udp_link", "sound_card", "uhd_ip_station")


def test_every_example_has_a_test():
    assert {path.stem for path in EXAMPLES} == {*HEADLESS, "first_link", "qt_amplifier", *MODEM}


def counts(*command):
    found = re.findall(r"^(.+): (\d+) errors in (\d+) bits", python(*command).stdout, re.M)
    return {label: (int(errors), int(bits)) for label, errors, bits in found}


@pytest.mark.parametrize("name", HEADLESS)
def test_a_headless_example_ends_with_the_expected_error_rate(name, tmp_path):
    labels, bits, (low, high) = HEADLESS[name]
    assert "Traceback" not in compile_flowgraph(ROOT / "examples" / f"{name}.grc", tmp_path)
    results = counts(tmp_path / f"{name}.py")
    assert sorted(results) == labels
    assert all(count == bits and low <= errors / bits <= high for errors, count in results.values())


def test_the_snr_of_an_example_can_be_set_on_the_command_line(tmp_path):
    compile_flowgraph(ROOT / "examples" / "dvbs2_gr_dtv.grc", tmp_path)
    errors, bits = counts(tmp_path / "dvbs2_gr_dtv.py", "--snr-db", "33")["E8-48 BICM"]
    assert errors / bits > 0.01


def test_the_tutorials_link_is_error_free_with_the_blocks_defaults(tmp_path):
    dragging = """
graph = platform.make_flow_graph()
graph.import_data(platform.parse_flow_graph(platform.config.default_flow_graph))
graph.options_block.params["id"].set_value("dragged")
kinds = ["analog_random_source_x"]
kinds += [f"voronoi_{name}" for name in ("transmitter", "radio_channel", "receiver", "monitor")]
chain = [graph.new_block(kind) for kind in kinds]
for block in chain:
    block.params["id"].set_value(f"{block.key}_0")
chain[0].params["type"].set_value("byte")
graph.rewrite()
for before, after in zip(chain, chain[1:]):
    graph.connect(before.sources[0], after.sinks[0])
for port in ("frames", "lock", "symbols"):
    graph.connect(chain[-2].get_source(port), chain[-1].get_sink(port))
platform.save_flow_graph(paths[0], graph)
"""
    in_grc(dragging, [tmp_path / "dragged.grc"], tmp_path)
    steps = """
seen = window.voronoi_monitor_0._recorder.snapshot
wait_for(lambda: seen().good_frames >= 10 and seen().cell.any())
window.grab()
assert not window.top_scroll.verticalScrollBar().isVisible()
print(window.voronoi_monitor_0.status(), flush=True)
"""
    status = " ".join(drive_qt("dragged", steps, tmp_path, tmp_path))
    assert re.search(r"good, 0 lost. Frames arrive intact, with 13\.[0-4] dB to spare", status)


def test_behind_one_amplifier_only_the_voronoi_link_works_until_the_slider_rises(tmp_path):
    steps = """
receivers = window.voronoi_receiver, window.qam_receiver, window.pas_receiver
wait_for(lambda: all(each.good_frames + each.bad_frames >= 4 for each in receivers))
print(*(each.good_frames > each.bad_frames for each in receivers), receivers[0].bad_frames)
window.set_saturated_db(33)
wait_for(lambda: all(each.good_frames > 2 and not each.problem for each in receivers))
window.grab()
"""
    assert drive_qt("qt_amplifier", steps, tmp_path)[-4:] == ["True", "False", "False", "0"]
