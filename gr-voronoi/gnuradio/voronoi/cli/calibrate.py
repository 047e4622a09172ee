"""gr_voronoi calibrate"""

from __future__ import annotations

import argparse

from . import measuring
from .report import Report, table

EXAMPLE = "scope.mat --reference sent.mat --sample-rate 80G -o calibration.json --plot driver.pdf"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "capture", metavar="CAPTURE", help="a file, taken back to back or to precode over the link"
    )
    parser.add_argument("--reference", required=True, metavar="TX_FILE", help="what tx wrote")
    parser.add_argument("-o", "--output", metavar="FILE", help="the .json for tx --calibration")
    parser.add_argument("--plot", metavar="FILE", help="draw it as .png, .svg or .pdf")
    measuring.add_arguments(parser)


def run(arguments: argparse.Namespace) -> Report:
    from ..lab.calibrating import calibrate

    options = {k: v for k, v in vars(arguments).items() if k not in ("command", "run", "json")}
    fields = calibrate(**options)
    edge = fields["transmitter"][0]["i"]["gain_db"][-1]
    curve = f"{fields['curve']}'s" if fields["curve"] else "none shows"
    summary = [
        ["SNR, data-aided", f"{fields['snr_db']:.2f} dB"],
        ["Gain at the band's edge", f"{edge:.1f} dB"],
        ["Whole channel's deepest point", f"{min(fields['channel']['gain_db']):.1f} dB"],
        ["Curve", f"{curve}, measured up to {fields['largest_drive']:.2f} of full scale"],
    ]
    if fields["xy_skew_symbols"] is not None:
        summary.append(["Y after X", _time(fields["xy_skew_symbols"], fields["symbol_rate"])])
    mixers = [["Q beside I", "Gain, dB", "Phase, °", "Skew"]]
    for side in ("transmitter", "receiver"):
        for axis, row in zip("XY", fields[side] or ()):
            name = f"{side.title()} {axis}" if len(fields[side]) > 1 else side.title()
            skew = _time(row["iq_skew_symbols"], fields["symbol_rate"])
            mixers.append([name, f"{row['iq_gain_db']:.2f}", f"{row['iq_phase_deg']:.2f}", skew])
    return Report(f"{table(summary)}\n\n{table(mixers)}", fields)


def _time(symbols: float, symbol_rate: float | None) -> str:
    if not symbol_rate:
        return f"{symbols:.4f} symbols"
    size, unit = (1e-12, "ps") if symbol_rate > 1e9 else (1e-9, "ns")
    return f"{symbols / symbol_rate / size:.2f} {unit}"
