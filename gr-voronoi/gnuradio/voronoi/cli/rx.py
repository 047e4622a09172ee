"""gr_voronoi rx"""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import math
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import air as air_options
from . import capturing
from .report import Report, table

if TYPE_CHECKING:
    from ..files.captures import CaptureReader
    from ..links.modem.air import Air
    from ..links.modem.assembly import Assembly
    from ..links.modem.diagnosis import Diagnosis, Slip
    from ..links.modem.reception import Reception
    from ..links.modem.samples import Undoing

EXAMPLE = "scope.mat photo.jpg --sample-rate 80G --symbol-rate 28G --dispersion 1360"
_MOST_GAPS_SHOWN = 20
_MOST_DISPERSION_SAMPLES = 2**20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help=capturing.PLACES)
    parser.add_argument("output", metavar="OUTPUT", help="the file to write, or - for a pipe")
    parser.add_argument("--scheme", help="only needed if it has a code or lattice from a file")
    parser.add_argument(
        "--dispersion", type=float, default=0.0, metavar="PS_NM", help="the fiber's, to undo"
    )
    parser.add_argument(
        "--wavelength", type=float, default=1550.0, metavar="NM", help="(default: %(default)s)"
    )
    parser.add_argument(
        "--swap-iq",
        action="store_true",
        help="for I and Q the other way round: a mirrored spectrum",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the symbols and each frame's SNR")
    parser.add_argument(
        "--threads",
        type=int,
        default=min(os.cpu_count() or 1, 2),
        metavar="N",
        help="frames decoded at once (default: %(default)s)",
    )
    air_options.add_arguments(parser)
    capturing.add_input(parser)


def run(arguments: argparse.Namespace) -> Report:
    from ..links.modem.assembly import Assembly
    from ..links.modem.diagnosis import Diagnosis
    from ..links.modem.labels import with_outer_code
    from ..links.modem.receiver import Receiver
    from ..links.modem.reception import Reception

    air_options.check_rates(arguments)
    target = _target(arguments)
    schemes = [with_outer_code(arguments.scheme)] if arguments.scheme else []
    with (
        tempfile.TemporaryFile(dir=target and target.parent) as spool,
        capturing.open_input(
            arguments.input, arguments, sample_rate=arguments.sample_rate
        ) as reader,
    ):
        air, symbol_rate = _air(arguments, reader)
        undoing = _undoing(arguments, air, symbol_rate)
        receiver = Receiver(air, schemes=schemes, undoing=undoing, threads=arguments.threads)
        reception = Reception(receiver, Assembly(spool))
        diagnosis = Diagnosis(air, schemes, undoing)

        def outcome(advice: str | None = None) -> Report:
            written = _write(reception.assembly, arguments.output, target)
            return _report(reception, reader, air, symbol_rate, written, arguments.output, advice)

        try:
            with _interrupted_by_sigterm():
                _listen(reader, reception, diagnosis, air, arguments)
        except BaseException:  # After Ctrl-C or a fault in the capture, what arrived is kept.
            if reception.good_frames:
                outcome().show(as_json=arguments.json)
            raise
        slip = (
            None if reception.good_frames else diagnosis.slip(has_headers=bool(reception.problems))
        )
        report = outcome(_advice(slip, arguments) if slip else None)
        if arguments.plot:
            _plot(reception, arguments.plot)
        return report


def _target(arguments: argparse.Namespace) -> Path | None:
    """The file to write, or None for a pipe. What would fail at the end is refused now."""
    from ..files.atomic import checked_target
    from ..files.captures.writer import is_stream
    from ..files.captures.zeromq import is_address
    from ..files.plots import PLOT_ENDINGS

    if is_address(arguments.output):
        raise ValueError(f"OUTPUT is a file or -, not {arguments.output}; an address is for INPUT")
    capturing.check_distinct(arguments.input, arguments.output)
    target = None if is_stream(arguments.output) else checked_target(arguments.output)
    plot = arguments.plot and checked_target(arguments.plot, PLOT_ENDINGS)
    if plot and target and plot.resolve() == target.resolve():
        raise ValueError(f"the plot would overwrite {target}; give --plot another name")
    return target


@contextlib.contextmanager
def _interrupted_by_sigterm() -> Iterator[None]:
    """`timeout` and `kill` then keep what arrived, as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _air(arguments: argparse.Namespace, reader: CaptureReader) -> tuple[Air, float | None]:
    """From the options, or else from what tx stored. Also the symbol rate, if it is known."""
    from ..links.modem.air import Air

    def setting(key: str) -> Any:
        stored = reader.metadata.get(key)
        is_sound = isinstance(stored, (int, float)) and 0 < stored < math.inf
        return getattr(arguments, key) if getattr(arguments, key) is not None else (
            stored if is_sound else None
        )  # fmt: skip

    symbol_rate, roll_off = setting("symbol_rate"), setting("roll_off")
    if symbol_rate and not reader.sample_rate:
        raise ValueError(f"{reader.name} does not hold its sample rate; give --sample-rate")
    ratio = reader.sample_rate / symbol_rate if symbol_rate else air_options.SAMPLES_PER_SYMBOL
    air = Air(ratio, air_options.ROLL_OFF if roll_off is None else roll_off, reader.polarisations)
    return air, reader.sample_rate and reader.sample_rate / ratio


def _undoing(arguments: argparse.Namespace, air: Air, symbol_rate: float | None) -> Undoing | None:
    if not arguments.dispersion:
        return None
    from ..channels.units import checked_number
    from ..dsp.dispersion import dispersion_memory, dispersion_response
    from ..links.modem.samples import Undoing

    if not symbol_rate:
        raise ValueError("undoing dispersion needs the rates; give --sample-rate and --symbol-rate")
    ps_nm = checked_number(arguments.dispersion, "--dispersion in ps/nm", -1e6, 1e6)
    nm = checked_number(arguments.wavelength, "--wavelength in nm", 600, 2500)
    rate = symbol_rate * air.samples_per_symbol
    reach = math.ceil(dispersion_memory(min(rate, 2.5 * symbol_rate), ps_nm, nm) * rate / 2) + 32
    if reach > _MOST_DISPERSION_SAMPLES:
        raise ValueError(
            f"{ps_nm:g} ps/nm spreads a pulse over {2 * reach} samples, and "
            f"{2 * _MOST_DISPERSION_SAMPLES} can be undone; check the units"
        )
    return Undoing(lambda cycles: dispersion_response(cycles * rate, -ps_nm, nm), reach)


def _listen(
    reader: CaptureReader,
    reception: Reception,
    diagnosis: Diagnosis,
    air: Air,
    arguments: argparse.Namespace,
) -> None:
    """A live source may never end, so it is left soon after the file is whole."""
    from ..files.captures.writer import is_stream

    left, is_live = 2**16 * air.samples_per_symbol, is_stream(arguments.input)
    try:
        for chunk in reader:
            if is_live and reception.assembly.is_whole:
                if (left := left - chunk.shape[1]) < 0:
                    break
            else:
                samples = chunk.conj() if arguments.swap_iq else chunk
                diagnosis.keep(samples)
                reception.push(samples, may_wait=not is_live)
            if is_live and reception.assembly.is_whole:
                reader.lose_patience()
    finally:  # Samples that were read before a fault may still wait for their batch.
        reception.finish()


def _advice(slip: Slip, arguments: argparse.Namespace) -> str:
    if slip.only is not None:
        return (
            "the signal has one polarisation, and the capture two; name only the "
            f"{('first', 'second')[slip.only]} one's channels with --channels"
        )
    changes = {
        f"{'without' if arguments.swap_iq else 'with'} --swap-iq": slip.is_swapped,
        f"with --dispersion {-arguments.dispersion:g}": slip.is_reversed,
        "with --polarisations 2": slip.is_interleaved,
    }
    return f"frames are found {' and '.join(change for change in changes if changes[change])}"


def _write(assembly: Assembly, name: str, target: Path | None) -> tuple[str | None, int]:
    """Returns where the data went, and how many bytes."""
    from ..files.atomic import replacing

    size = 0
    if target is None:
        with contextlib.ExitStack() as stack:
            is_stdout = name in ("-", "/dev/stdout")
            path = os.path.expanduser(name)
            stream = sys.stdout.buffer if is_stdout else stack.enter_context(open(path, "wb"))
            for offset, data in assembly.data():
                if offset == size:  # A pipe cannot show a hole, so it ends at the first.
                    size += stream.write(data)
            stream.flush()
        return name, size
    if not assembly.is_whole:
        if not next(assembly.data(), None):
            return None, 0
        target = target.with_name(f"{target.name}.partial")
    with replacing(target) as file:
        for offset, data in assembly.data():
            file.seek(offset)
            size += file.write(data)
    return str(target), size


def _plot(reception: Reception, path: str) -> None:
    from ..files.plots import Curve, Panel, draw

    symbols, frames = reception.shown_symbols, range(len(reception.snrs_db))
    cloud = Curve("a frame's payload", symbols.real.tolist(), symbols.imag.tolist(), has_line=False)
    snrs = Curve("each frame found", list(frames), list(reception.snrs_db))
    draw([Panel("I", "Q", [cloud], is_cloud=True), Panel("frame", "SNR (dB)", [snrs])], path)


def _report(
    reception: Reception,
    reader: CaptureReader,
    air: Air,
    symbol_rate: float | None,
    written: tuple[str | None, int],
    output: str,
    advice: str | None,
) -> Report:
    gaps, (place, size) = reception.assembly.gaps(), written
    measured = reception.means()
    frequency = measured["frequency_offset"]
    fields = {
        "complete": not gaps,
        "output": place,
        "bytes": size,
        "scheme": reception.scheme,
        "good_frames": reception.good_frames,
        "bad_frames": sum(reception.problems.values()),
        "problems": dict(reception.problems),
        "advice": advice,
        "stray_frames": reception.assembly.strays,
        "gaps": [dataclasses.asdict(gap) for gap in gaps],
        **measured,
        "frequency_offset_hz": symbol_rate and frequency and frequency * symbol_rate,
        "samples": reception.receiver.store.end,
        "faulty_values": reception.receiver.store.faults,
        "channels": reader.channels,
    }
    rows = [["capture", f"{fields['samples']} samples of {', '.join(reader.channels)}"]]
    if fields["faulty_values"]:
        rows.append(["zeroed", f"{fields['faulty_values']} values that were NaN or absurd"])
    if reception.scheme:
        in_hz = f" ({frequency * symbol_rate:.6g} Hz)" if symbol_rate and frequency else ""
        rows += [
            ["scheme", reception.scheme],
            ["SNR", f"{measured['snr_db']:.2f} dB"],
            ["frequency offset", f"{frequency:+.5f} of the symbol rate{in_hz}"],
            ["clock offset", f"{measured['clock_offset_ppm']:+.1f} ppm"],
        ]
    rows.append(["frames", f"{reception.good_frames} good, {fields['bad_frames']} bad"])
    rows += [["", f"{count} because {problem}"] for problem, count in reception.problems.items()]
    if fields["stray_frames"]:
        rows.append(["", f"{fields['stray_frames']} of another transfer were left out"])
    if advice:
        rows.append(["advice", advice])
    elif not reception.good_frames and not reception.problems:
        rows.append([
            "no frame",
            f"looked at {air.samples_per_symbol:.6g} samples per symbol on {air.polarisations} "
            "polarisation(s); check --sample-rate, --symbol-rate, --channels, --swap-iq and "
            "--dispersion",
        ])  # fmt: skip
    else:
        rows += [["missing", str(gap)] for gap in gaps[:_MOST_GAPS_SHOWN]]
    if len(gaps) > _MOST_GAPS_SHOWN:
        rows.append(["", f"and {len(gaps) - _MOST_GAPS_SHOWN} more gaps, which --json lists"])
    rows.append(["written", f"{size} bytes to {place}" if place else "nothing"])
    return Report(table(rows), fields, int(bool(gaps)), output in ("-", "/dev/stdout"))
