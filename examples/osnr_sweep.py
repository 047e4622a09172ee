"""An OSNR sweep, from the generator's waveforms to a figure, as in docs/lab.md.

    python osnr_sweep.py FOLDER [SCHEME ...]

In a lab, load each waveform into the generator and save the oscilloscope's channels. Here `capture`
stands in for the hardware.
"""

import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.io

from gnuradio import blocks, gr, voronoi

SCHEMES = ("QAM-64:bicm:5/6", "linear-5", "span-5")
OSNRS_DB = (18, 20, 21, 22, 24)
BACKOFF_DB, SCOPE_RATE = 12, 80e9
GENERATOR = (
    *("--polarisations", 2, "--sample-rate", "92G", "--symbol-rate", "32G"),
    *("--memory", 262144, "--bits", 8, "--backoff", BACKOFF_DB),
)
TESTBED = f"tx_backoff_db={BACKOFF_DB}:driver_ghz=16:tx_skew_ps=2:linewidth_khz=50:offset_ghz=0.5"
# Two polarisations at 32 GBd, over the OSNR's reference band.
OSNR_OVER_SNR_DB = 10 * math.log10(2 * 32 / 25)


def gr_voronoi(*words):
    subprocess.run([sys.executable, "-m", "gnuradio.voronoi", *map(str, words)], check=True)


def capture(waveform, path, osnr_db, seed, keys=TESTBED):
    """The generator loops, and the oscilloscope takes two periods from wherever it is."""
    period = voronoi.read_capture(waveform).samples
    start = np.random.default_rng(seed).integers(period.shape[1])
    testbed = voronoi.testbed_channel(osnr_db - OSNR_OVER_SNR_DB, keys, seed=seed)
    graph, sinks = gr.top_block(), [blocks.vector_sink_c(), blocks.vector_sink_c()]
    for port, row in enumerate(np.tile(np.roll(period, start, axis=1), 2)):
        graph.connect(blocks.vector_source_c(row), (testbed, port), sinks[port])
    graph.run()
    samples = np.array([sink.data() for sink in sinks], np.complex64)
    scipy.io.savemat(path, {"samples": samples.T, "sample_rate": SCOPE_RATE})


def main(folder, *schemes):
    folder, schemes = Path(folder), schemes or SCHEMES
    captures, calibration = folder / "captures", folder / "tx.json"
    captures.mkdir(parents=True, exist_ok=True)

    probe, back_to_back = folder / "probe.mat", folder / "back-to-back.mat"
    gr_voronoi("tx", "random:seed=1", probe, "--scheme", SCHEMES[0], *GENERATOR)
    capture(probe, back_to_back, osnr_db=35, seed=0)
    gr_voronoi(
        *("calibrate", back_to_back, "--reference", probe),
        *("-o", calibration, "--plot", folder / "tx.pdf"),
    )

    references = []
    for letter, scheme in zip("abcdefgh", schemes):
        waveform = folder / f"{letter}.mat"
        gr_voronoi(
            *("tx", "random:seed=2", waveform, "--scheme", scheme, *GENERATOR),
            *("--calibration", calibration),
        )
        references += ["--reference", waveform]
        for osnr_db in OSNRS_DB:
            capture(waveform, captures / f"{letter}_osnr{osnr_db}.mat", osnr_db, seed=osnr_db)

    gr_voronoi(
        *("analyse", captures, *references),
        *("-o", folder / "results.csv", "--plot", folder / "figure.pdf"),
    )


if __name__ == "__main__":
    main(*sys.argv[1:]) if 2 <= len(sys.argv) <= 10 else sys.exit(__doc__)
