"""The papers' blocks work with their natural neighbours, all as they come in GRC."""

import re

import numpy as np
import pytest
import yaml

from gnuradio import voronoi
from helpers.companion import compile_flowgraph
from helpers.fiber import error_db, qpsk
from helpers.flowgraphs import through
from helpers.processes import isolated, python

# Each chain's blocks, and the most that its bit error rate may be.
CHAINS = {
    "mapper fiber_channel demapper": 0.01,
    "mapper awgn_channel demapper": 0.05,
    "ldpc_encoder mapper awgn_channel soft_demapper ldpc_decoder": 0,
    "ldpc_encoder mapper fiber_channel soft_demapper ldpc_decoder": 0,
    "link_encoder awgn_channel link_mlcm_decoder": 0,
    "link_encoder fiber_channel link_mlcm_decoder": 0,
}
BITS = {"type": "byte", "minimum": "0", "maximum": "2", "seed": "1"}


def test_each_chain_carries_bits(tmp_path):
    nodes, connections = {}, []
    for number, chain in enumerate(CHAINS):
        own = {
            f"source{number}": ("analog_random_uniform_source_x", BITS),
            f"head{number}": ("blocks_head", {"type": "byte", "num_items": "432000"}),
            **{f"{kind}{number}": (f"voronoi_{kind}", {}) for kind in chain.split()},
        }
        counter = f"counter{number}"
        connections += [[before, "0", after, "0"] for before, after in zip(own, list(own)[1:])]
        connections += [[f"head{number}", "0", counter, "0"], [list(own)[-1], "0", counter, "1"]]
        nodes |= own | {counter: ("voronoi_error_counter", {"title": chain})}
    options = {"id": "chains", "generate_options": "no_gui", "run_options": "run"}
    graph = {
        "options": {"parameters": options, "states": {}},
        "blocks": [
            {"name": name, "id": kind, "parameters": parameters, "states": {"state": "enabled"}}
            for name, (kind, parameters) in nodes.items()
        ],
        "connections": connections,
        "metadata": {"file_format": 1},
    }
    (tmp_path / "chains.grc").write_text(yaml.safe_dump(graph, sort_keys=False))
    compile_flowgraph(tmp_path / "chains.grc", tmp_path)
    done = python(tmp_path / "chains.py")
    counts = re.findall(r"^(.+): (\d+) errors in 432000 bits", done.stdout, re.M)
    assert {chain for chain, _ in counts} == set(CHAINS), done.stdout
    assert all(int(errors) <= 432000 * CHAINS[chain] for chain, errors in counts), counts
    assert "sample rate" not in done.stderr


@pytest.mark.parametrize("options", [{}, {"model": "gn"}])
@isolated
def test_symbols_on_one_port_of_the_fiber_get_the_fast_models_noise(options, rng):
    sent, block = qpsk(rng, 1, 50_001)[0], voronoi.fiber_channel(seed=1, **options)
    got = through(sent.astype(np.complex64), [block], np.complex64)
    assert block.snr_db == voronoi.GnModel("single").snr_db(0) and not block.dropped_items
    assert -error_db(got, sent) == pytest.approx(block.snr_db, abs=0.05)


@pytest.mark.parametrize("model", ["auto", "ssfm"])
@isolated
def test_a_waveform_on_one_port_of_two_is_refused(model):
    block = voronoi.fiber_channel(model=model)
    through(np.exp(0.1j * np.arange(999)).astype(np.complex64), [block], np.complex64)
    assert "connect both, or add the key polarisations=1" in str(block.error)
