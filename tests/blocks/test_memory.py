import sys

import pytest

from helpers.processes import ROOT, python

LONG_RUN = """
import time
from gnuradio import blocks, gr, voronoi
from helpers.memory import peak_bytes

name, graph, counter = "Leech-144:hybrid", gr.top_block(), voronoi.error_counter()
bits = blocks.null_source(1)
link = voronoi.encoder(name), voronoi.awgn_channel(34), voronoi.mlcm_decoder(name, 34)
graph.connect(bits, *link, (counter, 1))
graph.connect(bits, (counter, 0))
graph.start()
for count in (5e7, 5e8):
    while counter.bits() < count:
        time.sleep(0.02)
    print(peak_bytes() / 2**20)
graph.stop()
graph.wait()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_flowgraph_stays_under_500_mb_and_does_not_grow():
    early, late = map(float, python("-c", LONG_RUN, cwd=ROOT / "tests").stdout.split())
    assert late < 500
    assert late - early < 25
