"""gr_voronoi demo"""

from __future__ import annotations

import argparse
import importlib
import logging
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..catalogue.menus import RIVAL_QAM
from ..support.overwrite_guard import claim_input
from .report import Report, table, tell

if TYPE_CHECKING:
    from ..links.amplifier import AmplifierLink
    from ..schemes import Scheme

EXAMPLE = "--input photo.jpg --scheme Leech-144:hybrid"

_DEFAULT_FILE = Path(__file__).parents[1] / "codes" / "ldpc" / "dvbs2_tables.txt"
# The default file is repeated to about this many symbols, enough for steady figures.
_DEFAULT_SYMBOLS = 2_000_000
_SEARCH_SYMBOLS = 250_000
# Above the threshold: enough for every frame to decode, and less than QAM would need.
_MARGIN_DB = 0.12
# On the link `amplifier` with this smoothness, each scheme needs the least saturated power at its
# back-off here, of those a half dB apart. The saturated power lies between the two needs.
_SMOOTHNESS = 2
_SATURATED_SNR_DB = 29.4
_BEHIND_AMPLIFIER = (("radio-7", "radio-7 (Voronoi)", 4.5), (RIVAL_QAM, "QAM-512", 5.5))


class _Run(NamedTuple):
    """`through` is an amplifier, or the SNR of AWGN."""

    label: str
    scheme: Scheme
    through: float | AmplifierLink


class _ChoosesAwgn(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, value: Any, flag: Any = None) -> None:
        setattr(namespace, self.dest, value)
        namespace.over_awgn = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--input",
        type=Path,
        metavar="FILE",
        help="the file to send (default: a file of this package, repeated)",
    )
    parser.add_argument(
        "--scheme",
        action=_ChoosesAwgn,
        default="E8-24:hybrid",
        metavar="S",
        help="compare this scheme with QAM over white noise, with no amplifier "
        "(with --snr alone: %(default)s)",
    )
    parser.add_argument(
        "--snr",
        action=_ChoosesAwgn,
        type=float,
        metavar="DB",
        help="Es/N0 of white noise, with no amplifier (with --scheme alone: just above the "
        "Voronoi scheme's threshold)",
    )
    parser.add_argument("--seed", type=int, default=1, help="of the noise (default: %(default)s)")
    parser.set_defaults(over_awgn=False)


def run(arguments: argparse.Namespace) -> Report:
    from ..channels.awgn import seeded

    path = arguments.input or _DEFAULT_FILE
    size = _checked_size(path)
    seeded(arguments.seed)
    importlib.import_module("gnuradio.voronoi").encoder  # noqa: B018 (explains a missing GNU Radio)
    # The last frame is always padded, and frames are meant to fail. The text below says both.
    logging.getLogger("gnuradio.voronoi.blocks").setLevel(logging.ERROR)
    runs = _over_awgn(arguments.scheme, arguments.snr) if arguments.over_awgn else _amplified()
    first = runs[0]
    copies = 1
    if not arguments.input:
        copies = max(1, round(_DEFAULT_SYMBOLS * first.scheme.rate / 8 / size))
    results = [_result(each, path, copies, arguments.seed) for each in runs]
    if isinstance(first.through, float):
        figures = {"channel": "awgn", "snr_db": first.through}
        setting = f"at an SNR of {first.through:.2f} dB"
        channel = "AWGN channel"
    else:
        figures = {
            "channel": "amplifier",
            "snr_db": _SATURATED_SNR_DB - first.through.backoff_db,
            "saturated_snr_db": _SATURATED_SNR_DB,
        }
        setting = f"through an amplifier that saturates {_SATURATED_SNR_DB:g} dB over the noise"
        channel = "pulses -> amplifier -> noise -> matched filter"
    repeats = f", sent {copies} times" if copies > 1 else ""
    heading = (
        f"{path.name}, {size} bytes{repeats},\n{setting}:\n"
        f"file -> encoder -> {channel} -> decoder -> error counter"
    )
    notes = textwrap.fill(_explanation(runs, results), 88)
    text = "\n\n".join([heading, _comparison(runs, results), notes])
    fields = {"input": str(path), "copies": copies, **figures, "seed": arguments.seed}
    return Report(text, {**fields, "links": results})


def _amplified() -> list[_Run]:
    from ..links.amplifier import AmplifierLink
    from ..schemes import scheme

    runs = []
    for name, label, backoff_db in _BEHIND_AMPLIFIER:
        amplifier = AmplifierLink(
            saturated_snr_db=_SATURATED_SNR_DB, backoff_db=backoff_db, smoothness=_SMOOTHNESS
        )
        runs.append(_Run(label, scheme(name), amplifier))
    return runs


def _over_awgn(name: str, snr_db: float | None) -> list[_Run]:
    from ..schemes import scheme
    from ..schemes.rivals import is_qam, rival
    from ..simulation.threshold import threshold
    from ..support.arrays import checked_snr_db

    chosen = scheme(name)
    pair = sorted([chosen, rival(chosen)], key=is_qam)
    if snr_db is None:
        tell(f"Finding the SNR that {pair[0].name} needs ...")
        frames = -(-_SEARCH_SYMBOLS // pair[0].symbols)
        (found,) = threshold(pair[0], frames=frames, workers=0, progress=False)
        snr_db = round(found["snr_db"] + _MARGIN_DB, 2)
    return [_Run(each.name, each, float(checked_snr_db(snr_db))) for each in pair]


def _result(one: _Run, path: Path, copies: int, seed: int) -> dict[str, Any]:
    from ..flowgraphs.file_link import send_file

    tell(f"Running {one.label} ...")
    outcome = send_file(path, copies, one.scheme, one.through, seed)
    result = {
        "scheme": one.scheme.name,
        "bits_per_symbol": one.scheme.rate,
        **vars(outcome),
        "ber": outcome.errors / outcome.bits,
        "msymbols_per_second": outcome.frames * one.scheme.symbols / outcome.seconds / 1e6,
        "mbits_per_second": outcome.frames * one.scheme.info_bits / outcome.seconds / 1e6,
    }
    if not isinstance(one.through, float):
        result["backoff_db"] = one.through.backoff_db
    return result


def _checked_size(path: Path) -> int:
    if not path.is_file():
        problem = "is not a regular file" if path.exists() else "does not exist"
        raise ValueError(f"{path} {problem}; give --input a file to send")
    claim_input(path)
    with path.open("rb") as file:
        if not file.read(1) or not path.stat().st_size:
            raise ValueError(f"{path} is empty; give --input a file with something in it")
    return path.stat().st_size


def _comparison(runs: list[_Run], results: list[dict[str, Any]]) -> str:
    rows = {
        "Bits per symbol": "{bits_per_symbol:.2f}",
        "Back-off, dB": "{backoff_db:.1f}",
        "Bits sent": "{bits}",
        "Bit errors": "{errors}",
        "Bit error rate": "{ber:.2e}",
        "Frames not decoded": "{failed_frames} of {frames}",
        "Speed, Msymbol/s": "{msymbols_per_second:.1f}",
        "Speed, Mbit/s": "{mbits_per_second:.0f}",
    }
    if "backoff_db" not in results[0]:
        del rows["Back-off, dB"]
    lines = [[label, *(form.format(**each) for each in results)] for label, form in rows.items()]
    return table([["", *(each.label for each in runs)], *lines])


def _explanation(runs: list[_Run], results: list[dict[str, Any]]) -> str:
    notes = [
        f"With {each.label} the file arrived with no error."
        for each, result in zip(runs, results)
        if not result["errors"]
    ]
    coded = [
        level.code is not None
        for each in runs
        if not each.scheme.has_outer_code
        for level in each.scheme.levels
        if level.info_bits
    ]
    if "backoff_db" in results[0]:
        notes.append(
            "Both have the same codes and the same amplifier (Rapp's model, p = 2), and each runs "
            "at its own best back-off. The Voronoi transmitter can send any of many waveforms for "
            "the same data, and picks one with low peaks, which the amplifier distorts less."
        )
    elif coded and not any(coded):
        notes.append("Nothing corrects errors in an uncoded scheme.")
    elif not all(coded):
        notes.append(
            "Where the frames decode, any errors left are the uncoded floor: the upper bits of "
            "each coordinate have no code. An outer code (add :outer=auto) removes them, up to a "
            "bit error rate of 1.81e-3."
        )
    if any(result["failed_frames"] for result in results):
        notes.append("Where frames do not decode, the power is too low for that scheme.")
    if results[0]["bits_per_symbol"] != results[1]["bits_per_symbol"]:
        notes.append("No scheme matches the rate exactly, so the nearest stands in.")
    notes.append("Speeds are of the whole flowgraph. The last frame is padded with zeros.")
    return " ".join(notes)
