"""Precoding beside PAS and pre-emphasis, behind a narrow optical filter, as in docs/lab.md.

    python narrow_filter.py FOLDER [OSNR_DB ...]

The generator, the oscilloscope and the stand-in for the hardware are those of osnr_sweep.py.
"""

import os
import sys
from pathlib import Path

from osnr_sweep import BACKOFF_DB, GENERATOR, capture, gr_voronoi

OSNRS_DB = (22, 23, 24, 25, 27, 29, 30, 31, 32, 33)
# The filter is 0.7 times as wide as the symbol rate.
TESTBED = f"tx_backoff_db={BACKOFF_DB}:filter_ghz=22.4:linewidth_khz=50:offset_ghz=0.5"
WAVEFORMS = {
    "pas": ("--scheme", "linear-5"),
    "pre-emphasis": ("--scheme", "linear-5", "--calibration", "link.json"),
    "precoded": ("--scheme", "span-5", "--calibration", "link.json", "--precode"),
}


def main(folder, *osnrs_db):
    Path(folder, "captures").mkdir(parents=True, exist_ok=True)
    os.chdir(folder)

    gr_voronoi("tx", "random:seed=1", "probe.mat", "--scheme", "QAM-4:bicm:1/2", *GENERATOR)
    capture("probe.mat", "through-filter.mat", osnr_db=30, seed=0, keys=TESTBED)
    gr_voronoi("calibrate", "through-filter.mat", "--reference", "probe.mat", "-o", "link.json")

    references = []
    # Each has its own data, by which analyse tells the captures apart.
    for seed, (name, options) in enumerate(WAVEFORMS.items(), 2):
        gr_voronoi("tx", f"random:seed={seed}", f"{name}.mat", *options, *GENERATOR)
        references += ["--reference", f"{name}.mat"]
        for number, osnr_db in enumerate(map(float, osnrs_db or OSNRS_DB)):
            path = f"captures/{name}_osnr{osnr_db:g}.mat"
            capture(f"{name}.mat", path, osnr_db, seed=number, keys=TESTBED)

    gr_voronoi("analyse", "captures", *references, "-o", "results.csv", "--plot", "figure.png")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) >= 2 else sys.exit(__doc__)
