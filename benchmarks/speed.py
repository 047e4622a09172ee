"""Speed on one core, each part beside a stock GNU Radio peer in the same run.

    ./run python benchmarks/speed.py

Ours runs on arrays, and a peer in a flowgraph. Both are timed by the process's CPU time, in turn,
after a warm-up; the table gives medians.
"""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from gnuradio import blocks, digital, dtv, fec, gr, voronoi
from gnuradio.voronoi.cli.report import table

ROUNDS = 7
ALIST = gr.prefix() + "/share/gnuradio/fec/ldpc/n_1800_k_0902_gap_28.alist"
FIRST_FRAME = """
from gnuradio import blocks, gr, voronoi
name, graph = "Leech-144:hybrid", gr.top_block()
link = voronoi.encoder(name), voronoi.awgn_channel(34), voronoi.mlcm_decoder(name, 34)
graph.connect(blocks.null_source(1), blocks.head(1, 349920), *link, blocks.null_sink(1))
graph.run()
"""

# Does some work, and returns how many units it was.
Job = Callable[[], float]
rng = np.random.default_rng(1)


def bits(count: int) -> np.ndarray:
    return rng.integers(0, 2, count, np.uint8)


def on_arrays(call: Callable[[], Any], units: float, times: int) -> Job:
    return lambda: sum(units for _ in range(times) if call() is not None)


def in_flowgraph(items: np.ndarray, make: Callable[[], list[Any]], units: float, times: int) -> Job:
    def job() -> float:
        with tempfile.NamedTemporaryFile() as file:
            items.tofile(file.name)
            graph, chain = gr.top_block(), make()
            source = blocks.file_source(items.itemsize, file.name, True)
            end = blocks.null_sink(chain[-1].output_signature().sizeof_stream_item(0))
            graph.connect(source, blocks.head(items.itemsize, times * len(items)), *chain, end)
            graph.run()
        return units * times

    return job


def stock_soft_demapper() -> list[Any]:
    points = voronoi.constellation("QAM-64").modulate(np.arange(64)[:, None] >> np.arange(6) & 1)
    qam = digital.constellation_calcdist(points.tolist(), [], 4, 1).base()
    qam.gen_soft_dec_lut(6)
    return [digital.constellation_soft_decoder_cf(qam)]


def stock_encoder() -> list[Any]:
    return [dtv.dvb_ldpc_bb(dtv.STANDARD_DVBS2, dtv.FECFRAME_NORMAL, dtv.C9_10, dtv.MOD_OTHER)]


def stock_transmitter() -> list[Any]:
    points = voronoi.constellation("QAM-4096").modulate(bits(12 * 64)).tolist()
    return [*stock_encoder(), blocks.pack_k_bits_bb(6), digital.chunks_to_symbols_bc(points)]


def stock_decoder() -> list[Any]:
    sigma = [0.5**0.5] * ("sigma" in fec.ldpc_decoder.make.__doc__)
    return [
        fec.extended_decoder(fec.ldpc_decoder.make(ALIST, *sigma, 50), threading=None, puncpat="11")
    ]


def rows() -> list[tuple[str, str, Job, str, Job]]:
    """(ours, unit, its job, the peer, its job)"""
    e8, leech = voronoi.scheme("E8-24:hybrid"), voronoi.scheme("Leech-144:hybrid")
    e8_bits, leech_bits, snr_db = bits(16 * e8.info_bits), bits(4 * leech.info_bits), 17.53 + 0.3
    received = voronoi.awgn(e8.encode(e8_bits), snr_db, seed=1)
    receiver = on_arrays(lambda: e8.decode(received, snr_db), len(received), 10)
    e8_sender = on_arrays(lambda: e8.encode(e8_bits), len(received), 10)
    leech_sender = on_arrays(lambda: leech.encode(leech_bits), 4 * leech.symbols, 15)
    demapper = in_flowgraph(received, stock_soft_demapper, len(received), 5)
    block = in_flowgraph(received, lambda: [voronoi.mlcm_decoder(e8, snr_db)], len(received), 20)

    long, short = voronoi.ldpc_code("9/10"), voronoi.ldpc_code(ALIST)
    info = bits(8 * long.k)
    sender = in_flowgraph(info, stock_transmitter, 8 * 10800, 40)
    encoder = on_arrays(lambda: long.encode(info), len(info), 200)
    words, variance = short.encode(bits(20 * short.k)), 10 ** (-2.5 / 10)
    llrs = (2 / variance * (2.0 * words - 1 + rng.normal(0, variance**0.5, len(words)))).astype(
        "f4"
    )
    decoder = on_arrays(lambda: short.decode(llrs), 20 * short.k, 10)
    return [
        ("E8-24:hybrid receiver", "Msymbol/s", receiver, "64-QAM soft demapper alone", demapper),
        ("the same as a block", "Msymbol/s", block, "on arrays", receiver),
        ("E8-24:hybrid transmitter", "Msymbol/s", e8_sender, "gr-dtv's LDPC and 64-QAM", sender),
        (
            "Leech-144:hybrid transmitter",
            "Msymbol/s",
            leech_sender,
            "gr-dtv's LDPC and 64-QAM",
            sender,
        ),
        (
            "DVB-S2 encoder, 9/10",
            "Mbit/s",
            encoder,
            "gr-dtv",
            in_flowgraph(info, stock_encoder, len(info), 100),
        ),
        (
            "alist decoder, 2.5 dB",
            "Mbit/s",
            decoder,
            "gr-fec",
            in_flowgraph(llrs, stock_decoder, 20 * short.k, 2),
        ),
    ]


def speed(job: Job) -> float:
    start = time.process_time()
    return job() / (time.process_time() - start) / 1e6


def seconds_to_first_frame() -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", FIRST_FRAME], check=True)
    return time.perf_counter() - start


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    lines = [["Part", "Speed", "Range", "Peer", "Its speed", "Ratio"]]
    for name, unit, job, peer, peer_job in rows():
        ours, theirs = np.array([(speed(job), speed(peer_job)) for _ in range(ROUNDS + 1)])[1:].T
        figures = [f"{np.median(ours):.4g} {unit}", f"{ours.min():.4g} to {ours.max():.4g}"]
        lines.append(
            [name, *figures, peer, f"{np.median(theirs):.3g}", f"{np.median(ours / theirs):.2f}"]
        )
    print(table(lines))
    starts = [seconds_to_first_frame() for _ in range(4)][1:]
    print(
        "\nFrom starting Python to a decoded frame, kernels cached: "
        f"{statistics.median(starts):.1f} s"
    )


if __name__ == "__main__":
    main()
