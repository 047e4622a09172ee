"""gr_voronoi tx"""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import os
import sys
from typing import IO

from . import air as air_options
from . import capturing
from .report import Report, table

EXAMPLE = "photo.jpg wave.sigmf-meta --scheme E8-24:hybrid --sample-rate 2M"
_LARGEST_LOOP_BYTES = 2**30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="the file to send, or - for a pipe")
    parser.add_argument("output", metavar="OUTPUT", help=capturing.PLACES)
    parser.add_argument(
        "--scheme",
        default="E8-24:hybrid",
        help="gets outer=auto unless it has the key outer (default: %(default)s)",
    )
    parser.add_argument("--polarisations", type=int, default=1, metavar="N", help="1 or 2")
    parser.add_argument(
        "--backoff",
        type=float,
        default=12.0,
        metavar="DB",
        help="of the RMS of I and of Q below full scale (default: %(default)s)",
    )
    parser.add_argument(
        "--pilot-spacing", type=int, default=64, metavar="N", help="8 to 128 (default: %(default)s)"
    )
    parser.add_argument("--loop", action="store_true", help="make the end run on into the start")
    parser.add_argument(
        "--granularity", type=int, metavar="N", help="a loop of a multiple of this many samples"
    )
    air_options.add_arguments(parser)
    capturing.add_output(parser)


def run(arguments: argparse.Namespace) -> Report:
    from ..links.modem import waveform
    from ..links.modem.air import Air
    from ..links.modem.header import FORMAT_VERSION
    from ..links.modem.transmitter import Framer, Shaper

    air_options.check_rates(arguments)
    sample_rate, symbol_rate = arguments.sample_rate, arguments.symbol_rate
    ratio = sample_rate / symbol_rate if sample_rate and symbol_rate else None
    ratio = ratio or air_options.SAMPLES_PER_SYMBOL
    sample_rate = sample_rate or (symbol_rate and symbol_rate * ratio)
    roll_off = air_options.ROLL_OFF if arguments.roll_off is None else arguments.roll_off
    air = Air(ratio, roll_off, arguments.polarisations)
    with _opened(arguments.input, arguments.output) as file:
        framer = Framer(arguments.scheme, arguments.pilot_spacing, air.polarisations)
        if arguments.loop or arguments.granularity is not None:
            if len(data := file.read(_LARGEST_LOOP_BYTES + 1)) > _LARGEST_LOOP_BYTES:
                raise ValueError("a loop may hold 1 GiB of data; send this without --loop")
            granularity = 1 if arguments.granularity is None else arguments.granularity
            loop = waveform.Loop.of(framer, air, len(data), granularity)
            air = dataclasses.replace(air, samples_per_symbol=loop.samples / loop.symbols)
            shaper = Shaper(air, arguments.backoff)
            chunks = loop.played(framer, shaper, data)
        else:
            shaper = Shaper(air, arguments.backoff)
            chunks = waveform.once(framer, shaper, iter(lambda: file.read(2**16), b""))
        settings = {
            "frame_format": FORMAT_VERSION,
            "scheme": framer.scheme.name,
            "symbol_rate": sample_rate and sample_rate / air.samples_per_symbol,
            "roll_off": air.roll_off,
            "backoff_db": arguments.backoff,
        }
        with capturing.open_output(
            arguments.output,
            arguments,
            polarisations=air.polarisations,
            sample_rate=sample_rate,
            metadata={key: value for key, value in settings.items() if value is not None},
        ) as writer:
            for chunk in chunks:
                writer.write(chunk)
    shape = framer.layout
    overhead = 1 - shape.payload_bits / shape.scheme.rate / shape.symbols / air.polarisations
    fields = settings | {
        "sample_rate": sample_rate,
        "samples_per_symbol": air.samples_per_symbol,
        "polarisations": air.polarisations,
        "bytes": framer.sent_bytes,
        "frames": framer.sent_frames,
        "samples": writer.length,
        "overhead": overhead,
        "clipped": shaper.clipped,
    }
    rate = f", {settings['symbol_rate']:.10g} Bd" if sample_rate else ""
    share = shaper.clipped / (2 * air.polarisations * writer.length)
    rows = [
        ["scheme", framer.scheme.name],
        ["sent", f"{framer.sent_bytes} bytes in {framer.sent_frames} frames"],
        ["waveform", f"{writer.length} samples, {air.samples_per_symbol:.8g} to a symbol{rate}"],
        ["overhead", f"{overhead:.1%} of the symbols"],
        ["clipped", f"{shaper.clipped} values of I or Q ({share:.1e})"],
    ]
    return Report(table(rows), fields, to_stderr=arguments.output in ("-", "/dev/stdout"))


def _opened(name: str, output: str) -> contextlib.AbstractContextManager[IO[bytes]]:
    if name == "-":
        return contextlib.nullcontext(sys.stdin.buffer)
    path = os.path.expanduser(name)
    capturing.check_distinct(path, output)
    try:
        return open(path, "rb")
    except OSError as error:
        raise ValueError(f"cannot read {name}: {error.strerror}; check the path") from None
