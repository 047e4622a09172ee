import re

import pytest

from helpers.companion import EXAMPLES, compile_flowgraph, drive_qt
from helpers.processes import ROOT, python

# For each example: (its counters' labels, bits, the range of their error rates)
HEADLESS = {
    "uncoded_link": (["Leech-96", "QAM-256"], 4_800_000, (1e-3, 2e-3)),
    "bicm_gr_fec": (["E8-48 BICM"], 902 * 40, (0, 0)),
    "mlcm_stages_gr_fec": (["E8-24 MLCM"], 4502 * 40, (1e-4, 1.81e-3)),
    "dvbs2_gr_dtv": (["E8-48 BICM"], 58320 * 40, (0, 0)),
    "fiber_link": (["E8-24 over 800 km"], 172800 * 10, (0, 1e-4)),
}

# test_modem_examples.py has these.
MODEM = ("qt_modem", "zmq_transmit", "zmq_receive", "soapy_transmit", "soapy_receive")

DRIVE_QT = """
def shown():
    return [float(label.text()) for label in (window._vc_label_label, window._qam_label_label)]

wait_for(lambda: 0 < shown()[0] < 1.81e-3 < shown()[1])
window.set_snr_db(30)
wait_for(lambda: shown() == [0, 0])
print(window.vc_decoder.snr_db(), window.qam_channel.snr_db(), flush=True)
"""


def test_every_example_has_a_test():
    assert {path.stem for path in EXAMPLES} == {*HEADLESS, "qt_link", *MODEM}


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


def test_the_qt_example_shows_the_gain_and_follows_the_slider(tmp_path):
    assert drive_qt("qt_link", DRIVE_QT, tmp_path) == ["30.0", "30.0"]
