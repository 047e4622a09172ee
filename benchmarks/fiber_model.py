"""The fast model's SNR beside the split-step fiber's at the best launch power, and what the
default steps cost in accuracy. docs/fiber.md has the figures.
"""

import numpy as np

from gnuradio import voronoi

SIGNALS = ["QAM-4", "QAM-64", "E8-24", "Leech-72"]
CASES = [
    *((link, name) for link in ("standard", "standard:spans=30") for name in SIGNALS),
    ("standard", "Trellis256-6"),
    ("standard", "QAM-256:pas"),
    ("standard:spread=polarisation", "Leech-72"),
    ("standard:spacing_ghz=35.2", "QAM-64"),
    ("standard:symbol_rate_gbd=64:spacing_ghz=75:channels=3", "E8-24"),
    ("mirani:spans=10:pilot_spacing=0", "QAM-4"),
    ("mirani:spans=10:pilot_spacing=0", "ScaledLeech-24"),
    ("standard:spans=1:span_km=50", "Leech-144"),
]


def measured_db(link, scheme, launch_dbm, frames):
    options = {"launch_dbm": launch_dbm, "frames": frames, "errors": 10**9, "workers": 0}
    return voronoi.ber(scheme, channel=("ssfm", link), **options)[0]["snr_db"]


if __name__ == "__main__":
    print("| Link | Signal | Kurtosis | Launch, dBm | Split-step | Fast model | Plain GN |")
    for link, name in CASES:
        scheme = name if ":" in name else f"{name}:uncoded"
        model = voronoi.GnModel(link, scheme)
        dbm = model.best_launch_dbm
        full = measured_db(link, scheme, dbm, 5)
        misses = np.array([model.snr_db(dbm), voronoi.GnModel(link).snr_db(dbm)]) - full
        cells = [
            f"{model.kurtosis:.2f}",
            f"{dbm:.2f}",
            f"{full:.2f}",
            *map("{:+.2f}".format, misses),
        ]
        print(f"| `{link}` | `{name}` | {' | '.join(cells)} |", flush=True)
    for link in ("standard:spans=3", "mirani:spans=3:pilot_spacing=0"):
        quiet = f"{link}:noise_figure_db=none"
        usual, fine = (
            measured_db(quiet + key, "QAM-4:uncoded", -1, 1) for key in ("", ":step_km=0.1")
        )
        print(f"{link}: default steps overstate the nonlinear noise by {fine - usual:.2f} dB")
