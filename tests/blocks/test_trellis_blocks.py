import numpy as np

from gnuradio import voronoi
from helpers.companion import compile_flowgraph, write_flowgraph
from helpers.data import random_bits
from helpers.flowgraphs import Chopper, through
from helpers.processes import isolated, python


@isolated
def test_labels_pass_mapper_and_demapper_however_the_stream_is_cut(rng):
    points = voronoi.constellation("Trellis256-7")
    bits = random_bits(rng, 40 * points.bits_per_point)
    symbols = through(bits, [Chopper(np.uint8, 5000), voronoi.mapper(points)], np.complex64)
    assert np.array_equal(symbols, points.modulate(bits))
    chain = [Chopper(np.complex64, 700), voronoi.demapper(points)]
    assert np.array_equal(through(symbols, chain, np.uint8), bits)


def test_grc_builds_blocks_with_trellis_names(tmp_path):
    wanted = [
        ("voronoi_link_encoder", {"scheme": "Trellis256-12:hybrid:1/4,9/10"}),
        ("voronoi_soft_demapper", {"constellation": "Trellis8-7", "labeling": "hybrid:1,2"}),
    ]
    compile_flowgraph(write_flowgraph(tmp_path / "shaped.grc", wanted), tmp_path)
    script = """
import shaped
graph = shaped.shaped()
print(graph.voronoi_link_encoder_0._scheme.name, graph.voronoi_soft_demapper_1._points.name)
"""
    printed = python("-c", script, cwd=tmp_path).stdout.split()
    assert printed == ["Trellis256-12:hybrid:1/4,9/10", "Trellis8-7"]


@isolated
def test_a_beam_search_runs_on_across_the_schedulers_calls(rng):
    options = {"beam": 5, "roll_off": 0.35, "polarisations": 2}
    scheme = voronoi.scheme("Trellis256-7:hybrid:2/3short:cost=peak")
    bits = random_bits(rng, 5 * scheme.info_bits)
    chain = [Chopper(np.uint8, 30_000), voronoi.encoder(scheme, threads=2, **options)]
    assert np.array_equal(
        through(bits, chain, np.complex64), scheme.encoder(**options).encode(bits)
    )

    points = voronoi.constellation("Trellis256-8:cost=steady")
    bits = random_bits(rng, 40 * points.bits_per_point)
    chain = [Chopper(np.uint8, 5000), voronoi.mapper(points, threads=2)]
    assert np.array_equal(through(bits, chain, np.complex64), points.modulate(bits))
