"""gr_voronoi demo"""

from __future__ import annotations

import argparse
import importlib
import logging
import textwrap
from pathlib import Path
from typing import Any

from .report import Report, table, tell

EXAMPLE = "--input photo.jpg --scheme Leech-144:hybrid"

_DEFAULT_FILE = Path(__file__).parents[1] / "codes" / "dvbs2_tables.txt"
# The default file is repeated to about this many symbols, enough for steady figures.
_DEFAULT_SYMBOLS = 5_000_000
_SEARCH_SYMBOLS = 250_000
_MARGIN_DB = 0.12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--input",
        type=Path,
        metavar="FILE",
        help="the file to send (default: a file of this package, repeated)",
    )
    parser.add_argument(
        "--scheme", default="E8-24:hybrid", metavar="S", help="default: %(default)s"
    )
    parser.add_argument(
        "--snr",
        type=float,
        metavar="DB",
        help="Es/N0 (default: just above the Voronoi scheme's threshold)",
    )
    parser.add_argument("--seed", type=int, default=1, help="of the noise (default: %(default)s)")


def run(arguments: argparse.Namespace) -> Report:
    from ..analysis.error_rate import threshold_db
    from ..channels.awgn import seeded
    from ..schemes import scheme
    from ..schemes.rivals import is_qam, rival
    from ..support.arrays import checked_snr_db

    path = arguments.input or _DEFAULT_FILE
    size = _checked_size(path)
    chosen = scheme(arguments.scheme)
    links = sorted([chosen, rival(chosen)], key=is_qam)
    seeded(arguments.seed)
    snr_db = None if arguments.snr is None else checked_snr_db(arguments.snr)
    importlib.import_module("gnuradio.voronoi").encoder  # noqa: B018 (explains a missing GNU Radio)
    from ..flowgraphs.file_link import send_file

    tell("Preparing; the first run compiles the kernels, which takes about 20 s.")
    if snr_db is None:
        frames = -(-_SEARCH_SYMBOLS // links[0].symbols)
        snr_db = round(threshold_db(links[0], frames, resolution_db=0.02) + _MARGIN_DB, 2)
    copies = 1 if arguments.input else max(1, round(_DEFAULT_SYMBOLS * chosen.rate / 8 / size))
    # The last frame is always padded, and the text below says so.
    logging.getLogger("gnuradio.voronoi.blocks").setLevel(logging.ERROR)
    results = []
    for link in links:
        tell(f"Running {link.name} ...")
        outcome = send_file(path, copies, link, snr_db, arguments.seed)
        results.append(
            {
                "scheme": link.name,
                "bits_per_symbol": link.rate,
                **vars(outcome),
                "ber": outcome.errors / outcome.bits,
                "msymbols_per_second": outcome.frames * link.symbols / outcome.seconds / 1e6,
                "mbits_per_second": outcome.frames * link.info_bits / outcome.seconds / 1e6,
            }
        )
    heading = (
        f"{path.name}, {size} bytes{f', sent {copies} times' * (copies > 1)}, at an SNR of "
        f"{snr_db:.2f} dB\n"
        "file -> encoder -> mapper -> AWGN channel -> demapper -> decoder -> error counter"
    )
    coded = [level.code is not None for level in chosen.levels if level.info_bits]
    coded += [False] * (chosen._recipe.kind == "pas")  # It is shown beside a hybrid scheme.
    text = "\n\n".join(
        [heading, _comparison(results), textwrap.fill(_explanation(results, coded), 88)]
    )
    fields = {"input": str(path), "copies": copies, "snr_db": snr_db, "seed": arguments.seed}
    return Report(text, {**fields, "links": results})


def _checked_size(path: Path) -> int:
    if not path.is_file():
        problem = "is not a regular file" if path.exists() else "does not exist"
        raise ValueError(f"{path} {problem}; give --input a file to send")
    with path.open("rb") as file:
        if not file.read(1) or not path.stat().st_size:
            raise ValueError(f"{path} is empty; give --input a file with something in it")
    return path.stat().st_size


def _comparison(results: list[dict[str, Any]]) -> str:
    rows = {
        "": "{scheme}",
        "Bits per symbol": "{bits_per_symbol:.2f}",
        "Bits sent": "{bits}",
        "Bit errors": "{errors}",
        "Bit error rate": "{ber:.2e}",
        "Frames not decoded": "{failed_frames} of {frames}",
        "Speed, Msymbol/s": "{msymbols_per_second:.1f}",
        "Speed, Mbit/s": "{mbits_per_second:.0f}",
    }
    return table(
        [[label, *(form.format(**result) for result in results)] for label, form in rows.items()]
    )


def _explanation(results: list[dict[str, Any]], coded: list[bool]) -> str:
    notes = []
    if not any(coded):
        notes.append("Nothing corrects errors in an uncoded scheme.")
    elif not all(coded):
        notes.append(
            "Where the frames decode, the errors left are MLCM's uncoded floor: the upper "
            "bits of each coordinate have no code. An outer code removes them, up to a bit error "
            "rate of 1.81e-3."
        )
    if any(result["failed_frames"] for result in results):
        notes.append("Where frames do not decode, the SNR is too low for that scheme.")
    if results[0]["bits_per_symbol"] != results[1]["bits_per_symbol"]:
        notes.append("No scheme matches the rate exactly, so the nearest stands in.")
    notes.append("Speeds are of the whole flowgraph. The last frame is padded with zeros.")
    return " ".join(notes)
