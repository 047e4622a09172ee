"""gr_voronoi tx"""

from __future__ import annotations

import argparse
import contextlib
import itertools
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from ..catalogue.modes import USUAL_MODE
from ..support.overwrite_guard import claim_input, claim_standard_input
from . import capturing, simulating
from . import waveform as waveform_options
from .report import Report, table

if TYPE_CHECKING:
    from ..files.captures import CaptureWriter
    from ..modem.waveform import Waveform

EXAMPLE = "photo.jpg wave.sigmf-meta --scheme radio-7 --sample-rate 2M"
_LARGEST_LOOP_BYTES = 2**30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        metavar="INPUT",
        help="the file to send, - for a pipe, or random data as in random:seed=7:frames=4 "
        "(by default seed 1, and 4 frames or as many as fit --memory)",
    )
    parser.add_argument("output", metavar="OUTPUT", help=capturing.PLACES)
    parser.add_argument(
        "--scheme",
        default=USUAL_MODE,
        help="gets outer=auto unless it has the key outer (default: %(default)s)",
    )
    parser.add_argument(
        "--frames",
        default="auto",
        metavar="KIND",
        help="long, or fitted to their data with a mode as the scheme; auto takes fitted ones for "
        "short data and the weakest modes (default: %(default)s)",
    )
    parser.add_argument(
        "--training",
        type=int,
        default=0,
        metavar="N",
        help="known symbols before the first frame, for long echoes: 1024 to 16384 (default: none)",
    )
    parser.add_argument("--polarisations", type=int, default=1, metavar="N", help="1 or 2")
    parser.add_argument(
        "--backoff",
        type=float,
        metavar="DB",
        help="of the RMS of I and of Q below full scale (default: the scheme's own)",
    )
    parser.add_argument(
        "--peaks",
        metavar="HOW",
        help="crest-factor reduction to full scale: fast, best or off (default: fast for a radio "
        "mode; off for other schemes and for random data)",
    )
    parser.add_argument(
        "--limit",
        default="envelope",
        metavar="WHAT",
        help="what full scale bounds: envelope, or rails for I and Q each (default: %(default)s)",
    )
    parser.add_argument(
        "--pilot-spacing", type=int, default=64, metavar="N", help="8 to 128 (default: %(default)s)"
    )
    parser.add_argument(
        "--beam", type=int, metavar="N", help="the width of the search of cost=peak or cost=steady"
    )
    parser.add_argument(
        "--threads", type=int, default=1, metavar="N", help="for that search (default: 1)"
    )
    parser.add_argument(
        "--loop", action="store_true", help="make the end run on into the start; up to 1 GiB"
    )
    parser.add_argument(
        "--granularity", type=int, metavar="N", help="a loop of a multiple of this many samples"
    )
    parser.add_argument(
        "--memory",
        type=simulating.count,
        metavar="N",
        help="a loop of this many samples, or of the largest multiple of --granularity within "
        "them, which random data fill with whole frames",
    )
    parser.add_argument(
        "--bits",
        type=int,
        metavar="N",
        help="round to a converter of 2 to 16 bits; mat, csv, ci8 and ci16 then hold integer codes",
    )
    parser.add_argument(
        "--calibration", metavar="FILE", help="from calibrate: pre-emphasise and predistort by it"
    )
    parser.add_argument(
        "--precode",
        action="store_true",
        help="with --calibration, subtract the echoes of the channel that it measured instead; "
        "for trellis shaping, as in radio-4 and above",
    )
    parser.add_argument(
        "--iq", action="store_true", help="with --carrier, write I and Q to a WAV file too"
    )
    waveform_options.add_arguments(parser)
    capturing.add_output(parser)


def run(arguments: argparse.Namespace) -> Report:
    from ..files.captures.awg import AWG_FORMATS
    from ..files.captures.formats import format_of
    from ..files.captures.raw import REAL_TYPES
    from ..files.captures.writer import is_stream
    from ..modem.calibration import Calibration
    from ..modem.carrier import Carrier
    from ..modem.tx.awg import RandomData, usable_memory
    from ..modem.tx.transmitter import Transmitter
    from ..modem.waveform import USUAL_ROLL_OFF, Rates, Waveform

    rates = Rates.of(arguments.sample_rate, arguments.symbol_rate)
    roll_off = USUAL_ROLL_OFF if arguments.roll_off is None else arguments.roll_off
    memory = usable_memory(arguments.memory, arguments.granularity)
    kind = format_of(arguments.output, arguments.format, is_stream=is_stream(arguments.output))
    is_real = kind in REAL_TYPES or (kind == "wav" and not arguments.iq)
    carrier = Carrier.of(arguments.carrier, rates.sample_rate, is_real=is_real)
    waveform = Waveform(rates.samples_per_symbol, roll_off, arguments.polarisations, carrier)
    calibration = None
    if arguments.calibration is not None:
        calibration = Calibration.for_waveform(arguments.calibration, waveform, rates.sample_rate)
    random = None if os.path.exists(arguments.input) else RandomData.of(arguments.input)
    is_loop = arguments.loop or arguments.granularity is not None or memory is not None
    with _opened(os.devnull if random else arguments.input) as file:
        _check_is_no_input(arguments.output, arguments.input)
        transmitter = Transmitter(
            arguments.scheme,
            waveform,
            backoff_db=arguments.backoff,
            pilot_spacing=arguments.pilot_spacing,
            beam=arguments.beam,
            threads=arguments.threads,
            calibration=calibration,
            frames=arguments.frames,
            content="pattern" if random or is_loop else "bytes",
            training=arguments.training,
            peaks=random.peaks(arguments.peaks) if random else arguments.peaks,
            limit=arguments.limit,
            precode=arguments.precode,
        )
        pieces: Iterator[bytes] = iter(lambda: file.read(2**16), b"")
        if random:
            pieces = random.pieces(transmitter.framer, transmitter.waveform, memory)
        if is_loop:
            chunks = transmitter.looped(_gathered(pieces), arguments.granularity, memory=memory)
        else:
            chunks = transmitter.once(pieces)
        first = next(chunks)  # Only the data tell the kind of frame.
        waveform, plan = transmitter.waveform, transmitter.framer.latest
        settings = {
            "frame_format": plan.version,
            "scheme": plan.name,
            "symbol_rate": rates.sample_rate and rates.sample_rate / waveform.samples_per_symbol,
            "roll_off": waveform.roll_off,
            "backoff_db": transmitter.backoff_db,
            "carrier_hz": waveform.carrier and waveform.carrier.hertz,
        }
        metadata = {key: value for key, value in settings.items() if value is not None}
        if calibration and not arguments.precode:  # A reference is read through its model.
            metadata["calibration"] = calibration.fields
        if calibration or memory is not None or arguments.bits is not None or kind in AWG_FORMATS:
            metadata["samples_per_symbol"] = waveform.samples_per_symbol
        with _output(arguments, kind, waveform, rates.sample_rate, metadata) as writer:
            for chunk in itertools.chain([first], chunks):
                writer.write(chunk)
    stream = transmitter.framer.stream
    fields = settings | {
        "sample_rate": rates.sample_rate,
        "samples_per_symbol": waveform.samples_per_symbol,
        "polarisations": waveform.polarisations,
        "bytes": stream.data_bytes,
        "frames": stream.frames,
        "samples": writer.length,
        "overhead": stream.overhead,
        "peaks": transmitter.drive.reducer.peaks if transmitter.drive.reducer else "off",
        "feedback_taps": plan.feedback.count if plan.feedback else None,
        "clipped": transmitter.clipped,
        "clipping_loses_frames": transmitter.loses_frames,
    }
    return Report(_text(fields), fields, to_stderr=arguments.output in capturing.STANDARD_OUTPUT)


def _check_is_no_input(output: str, input_name: str) -> None:
    """`tx *.txt` would take the second file for OUTPUT."""
    from ..files.reference import is_waveform

    path = Path(output).expanduser()
    is_alike = os.path.isfile(input_name) and path.suffix.lower() == Path(input_name).suffix.lower()
    if is_alike and path.is_file() and not path.samefile(input_name) and not is_waveform(output):
        raise ValueError(
            f"{output} exists and ends like INPUT, and would be lost; tx sends one file, so name "
            "a new OUTPUT, or delete that file first"
        )


def _gathered(pieces: Iterator[bytes]) -> list[bytes]:
    kept = []
    size = 0
    for piece in pieces:
        kept.append(piece)
        if (size := size + len(piece)) > _LARGEST_LOOP_BYTES:
            raise ValueError("a loop may hold 1 GiB of data; send this without --loop")
    return kept


@contextlib.contextmanager
def _output(
    arguments: argparse.Namespace,
    kind: str,
    waveform: Waveform,
    rate: float | None,
    metadata: dict[str, Any],
) -> Iterator[CaptureWriter]:
    """Where the format has no room for what `analyse` could not guess, that goes beside it."""
    from ..files.captures.codes import read_full_scale, write_codes
    from ..files.reference import companions, has_waveform_notes

    path, bits = arguments.output, arguments.bits
    contents: dict[str, Any] = {"polarisations": waveform.polarisations, "sample_rate": rate}
    if bits is None:
        output = capturing.open_output(
            path, arguments, metadata=metadata, is_real=waveform.is_real, **contents
        )
    elif arguments.sample_type:
        raise ValueError("--bits sets the type of the samples; leave out --sample-type")
    else:
        metadata = {**metadata, "bits": bits, "full_scale": read_full_scale(kind, bits)}
        output = write_codes(path, bits, metadata=metadata, format=kind, **contents)
    with contextlib.ExitStack() as stack:
        if "samples_per_symbol" in metadata or has_waveform_notes(path):  # Old ones would mislead.
            stack.enter_context(companions(path, kind, None, metadata | contents))
        yield stack.enter_context(output)


def _text(fields: dict[str, Any]) -> str:
    waveform = "{samples} samples, {samples_per_symbol:.8g} to a symbol"
    if fields["symbol_rate"]:
        waveform += ", {symbol_rate:.10g} Bd"
    if fields["carrier_hz"]:
        waveform += ", on a carrier of {carrier_hz:.10g} Hz"
    share = fields["clipped"] / (2 * fields["polarisations"] * fields["samples"])
    rows = {
        "scheme": "{scheme}",
        "sent": "{bytes} bytes in {frames} frames",
        "waveform": waveform,
        "overhead": "{overhead:.1%} of the symbols",
        "level": "a back-off of {backoff_db:g} dB, with crest reduction {peaks}",
        "clipped": "{clipped} values of I or Q ({share:.1e})",
    }
    if fields["feedback_taps"] is not None:
        rows["precoding"] = "{feedback_taps} feedback taps"
    return table([[label, form.format(**fields, share=share)] for label, form in rows.items()])


def _opened(name: str) -> contextlib.AbstractContextManager[IO[bytes]]:
    if name == "-":
        claim_standard_input()
        return contextlib.nullcontext(sys.stdin.buffer)
    claim_input(os.path.expanduser(name))
    try:
        return open(os.path.expanduser(name), "rb")
    except OSError as error:
        raise ValueError(f"cannot read {name}: {error.strerror}; check the path") from None
