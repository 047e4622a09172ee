"""The table of modes, catalogue/modes.json, and its copy in docs/modes.md.

    ./run python benchmarks/modes.py [--again [MODE ...]] [--modem] [--faults MODE]

It measures whatever the table lacks, saving after each mode; all take about 45 minutes of one core.
A mode that has no scheme yet gets the best by prediction. To give one another, edit the table.
"""

from __future__ import annotations

import argparse
import dataclasses
import functools
import itertools
import json
import logging
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import packets
import peaks
from pages import markdown, write_parts
from scipy.fft import next_fast_len
from scipy.signal import resample

from gnuradio import voronoi
from gnuradio.voronoi.catalogue.modes import TABLE, ModeInfo
from gnuradio.voronoi.channels.radio import Radio
from gnuradio.voronoi.designs.hybrid import CHAINS
from gnuradio.voronoi.designs.purposes import ranked_for
from gnuradio.voronoi.designs.ranking import label_sizes
from gnuradio.voronoi.dsp.crest import next_channel_db
from gnuradio.voronoi.modem.rx.receiver import Receiver
from gnuradio.voronoi.modem.rx.reports import Frame
from gnuradio.voronoi.modem.transport.payload import ByteQueue
from gnuradio.voronoi.modem.tx.backoff import USUAL_REDUCER, radio_backoff_db
from gnuradio.voronoi.modem.tx.pulse_shaper import CLIP_LEVEL
from gnuradio.voronoi.modem.tx.transmitter import Transmitter
from gnuradio.voronoi.modem.waveform import Waveform
from gnuradio.voronoi.schemes.fitted_modes import fitted_mode
from gnuradio.voronoi.schemes.mode_names import PURPOSES, RATES, ModeName
from gnuradio.voronoi.support.arrays import Symbols
from gnuradio.voronoi.support.atomic import write_atomically

PAGE = Path(__file__).parents[1] / "docs" / "modes.md"
VERSION = 1
# With the same codes, a lattice needs more than the trellis.
FAMILIES = ("QAM", "APSK", "Trellis256")
TOLERANCE, DESIGN_FER = 0.03, 1e-3
KURTOSIS_SYMBOLS = 2**17
# With no crest reduction, the default back-off clips no more than this share of I and Q values.
CLIPPED_SHARE, BACKOFF_STEP_DB = 1e-5, 0.5
# These samples fall at every instant within a symbol, and none is clipped.
PROBE = {"samples_per_symbol": 3.3, "backoff_db": 30.0}
PROBE_DATA = "random:seed=1:frames=8"
# Nor does it lose a frame of either kind among so many symbols, with this much to spare. The peaks
# of the radio modes fall off the fastest.
CLIPPED_SYMBOLS, CLIPPED_ROLL_OFFS = 2**22, (0.2, 0.05)
SPARE_DB = {"radio": 0.5, "span": 1.0, "linear": 1.0}
# The modem's SNR is the least, in these steps, at which at most one of so many frames is lost.
MODEM_FRAMES, MODEM_STEP_DB = 200, 0.05
LIMITER_OVERSAMPLING = 4
# These modes are also measured as packets of so many bytes, and with the slow crest reduction.
OTHER_WAYS, PACKET_BYTES = ("radio-1", "radio-2", "radio-3", "radio-5", "radio-7"), 1500
METHOD = {
    "command": "python benchmarks/modes.py",
    **peaks.METHOD,
    "kurtosis_symbols": KURTOSIS_SYMBOLS,
    "clipped_share": CLIPPED_SHARE,
    "clipped_symbols": CLIPPED_SYMBOLS,
    "modem_frames": MODEM_FRAMES,
}

FAULTS = (
    "burst_symbols=100",
    "amplifier=limiter:backoff_db=4.5",
    "amplifier=rapp:backoff_db=5",
    "step_db=3",
    "doppler_hz=50:rician_k=10",
    "echo_db=-10:echo_symbols=30",
    "tone_dbc=-5:tone_hz=123000",
    "notch_hz=1000",
    "offset_hz=350000",
)
FAULT_SNR_DB, FAULT_FRAMES = 30.0, 60

Row = dict[str, Any]


def best_scheme(mode: ModeName) -> str:
    sizes = {name: size for family in FAMILIES for name, size in label_sizes(family).items()}
    ranked = ranked_for(mode.purpose, sizes, CHAINS, mode.rate, TOLERANCE, DESIGN_FER)
    return voronoi.scheme(ranked[0][1]).name


def rarely_clipped_backoff_db(name: str) -> float:
    values = np.abs(voronoi.transmit(PROBE_DATA, name, frames="long", **PROBE).view(np.float32))
    spare_db = 20 * math.log10(CLIP_LEVEL / np.quantile(values, 1 - CLIPPED_SHARE))
    return BACKOFF_STEP_DB * math.ceil((PROBE["backoff_db"] - spare_db) / BACKOFF_STEP_DB)


def lossless_backoff_db(mode: ModeName) -> float:
    backoff_db, spare_db = rarely_clipped_backoff_db(str(mode)), SPARE_DB[mode.purpose]
    data = np.random.default_rng(1).bytes(int(CLIPPED_SYMBOLS * mode.rate / 8))
    for frames, roll_off in itertools.product(("fitted", "long"), CLIPPED_ROLL_OFFS):
        while clipping_loses_frames(str(mode), data, frames, roll_off, backoff_db - spare_db):
            backoff_db += BACKOFF_STEP_DB
    return backoff_db


def clipping_loses_frames(
    name: str, data: bytes, frames: str, roll_off: float, backoff_db: float
) -> bool:
    waveform = Waveform(roll_off=roll_off)
    sender = Transmitter(name, waveform, backoff_db=backoff_db, frames=frames, peaks="off")
    for _ in sender.once([data]):
        pass
    return sender.loses_frames


def sent_bursts(sender: Transmitter, packet_bytes: int | None = None) -> list[Symbols]:
    """A burst for each frame, which is full or else has one packet."""
    rng, capacity = np.random.default_rng(1), sender.framer.capacity
    if packet_bytes:
        contents = [packets.records(rng.bytes(packet_bytes)) for _ in range(MODEM_FRAMES)]
    else:
        queue = ByteQueue()
        queue.add(rng.bytes(MODEM_FRAMES * capacity))
        contents = [queue.take(capacity) for _ in range(MODEM_FRAMES)]
    return [sender.frame(each, is_last=False, ends_burst=True) for each in contents]


def amplified(burst: Symbols) -> tuple[Symbols, float]:
    """Behind a limiter at full scale, which also sees the peaks between the samples; and the power
    in the next channel over that in its own."""
    waveform, count = Waveform(), next_fast_len(burst.size)
    samples = resample(np.pad(burst[0], (0, count - burst.size)), LIMITER_OVERSAMPLING * count)
    samples /= np.maximum(np.abs(samples), 1)
    ratio = LIMITER_OVERSAMPLING * waveform.samples_per_symbol
    leak = 10 ** (-next_channel_db(samples, waveform.roll_off, ratio) / 10)
    return resample(samples, count)[None, : burst.size].astype(np.complex64), leak


def least_snr_db(bursts: list[Symbols], backoff_db: float, ideal_db: float) -> float:
    """With the blocks' defaults, which include the radio's small offsets."""

    def works(snr_db: float) -> bool:
        channel, receiver = Radio(tx_backoff_db=backoff_db).channel(snr_db, 1), Receiver(Waveform())
        good = 0
        for earlier, burst in enumerate([*bursts, np.zeros_like(bursts[0])]):
            events = receiver.push(channel.push(burst))
            good += sum(isinstance(event, Frame) and event.ok for event in events)
            if good < earlier - 1:
                return False
        return True

    steps = itertools.count(math.ceil(ideal_db / MODEM_STEP_DB))
    return next(snr_db for step in steps if works(snr_db := round(step * MODEM_STEP_DB, 2)))


class Saturated(NamedTuple):
    """The channel's SNR that a transmitter needs, the same as full scale over the noise, and how
    far its next channel is down."""

    snr_db: float
    power_db: float
    next_channel_db: float


def saturated(sender: Transmitter, ideal_db: float, packet_bytes: int | None = None) -> Saturated:
    bursts, leaks = zip(*map(amplified, sent_bursts(sender, packet_bytes)), strict=True)
    snr_db = least_snr_db(list(bursts), sender.backoff_db, ideal_db)
    # The radio takes the SNR beside the power that the back-off stands for.
    power_db = snr_db - 20 * math.log10(sender.drive.amplitude)
    return Saturated(snr_db, round(power_db, 2), round(-10 * math.log10(np.mean(leaks)), 1))


def modem_figures(mode: ModeInfo) -> Row:
    """`mode` has the SNR and the unreduced back-off as they were just measured."""
    is_radio = mode.purpose == "radio"
    backoff_db = radio_backoff_db(mode, USUAL_REDUCER) if is_radio else mode.unreduced_backoff_db
    sender = functools.partial(Transmitter, mode.name, Waveform(), backoff_db=backoff_db)
    row: Row = {"backoff_db": backoff_db, "saturated_snr_db": None}
    if is_radio:
        usual = saturated(sender(), mode.snr_db)
        row |= {"saturated_snr_db": usual.power_db, "next_channel_db": usual.next_channel_db}
    if is_radio and not fitted_mode(mode.name).is_weak:
        snr_db = usual.snr_db
    else:
        snr_db = least_snr_db(sent_bursts(sender(frames="long")), backoff_db, mode.snr_db)
    if mode.name in OTHER_WAYS:
        row["packets"] = saturated(sender(content="pdus"), mode.snr_db, PACKET_BYTES)._asdict()
        row["best"] = saturated(sender(peaks="best", backoff_db=None), mode.snr_db)._asdict()
    return row | {"modem_snr_db": math.ceil(round(10 * snr_db, 1)) / 10}


def waveform_figures(name: str) -> Row:
    scheme = voronoi.scheme(name)
    powers = np.abs(scheme.typical_symbols(KURTOSIS_SYMBOLS)).astype(float) ** 2
    return {
        "bits_per_symbol": round(scheme.rate, 4),
        "peak_db": round(peaks.levels_of(scheme).peak_db, 2),
        "kurtosis": round(float(np.mean(powers**2) / np.mean(powers) ** 2), 3),
    }


def measured(mode: ModeName, name: str) -> Row:
    """All that does not depend on the receiver or the crest reduction."""
    need = peaks.needed_power(voronoi.scheme(name), "mean")
    return waveform_figures(name) | {
        "snr_db": round(need.power_db, 3),
        "snr_interval_db": [round(need.low_db, 3), round(need.high_db, 3)],
        "unreduced_backoff_db": lossless_backoff_db(mode),
    }


def table(rows: list[Row]) -> str:
    columns = {
        "Mode": "`{name}`",
        "SNR, dB": "{snr_db:.2f}",
        "Modem, dB": "{modem_snr_db:.1f}",
        "Saturated, dB": "{saturated_snr_db:.2f}",
        "Peaks, dB": "{peak_db:.1f}",
        "Back-off, dB": "{backoff_db:g}",
        "Unreduced, dB": "{unreduced_backoff_db:g}",
        "Stands for": "`{scheme}`",
    }
    if rows[0]["saturated_snr_db"] is None:
        del columns["Saturated, dB"], columns["Unreduced, dB"]
    return markdown(
        list(columns), ([cell.format(**row) for cell in columns.values()] for row in rows)
    )


def other_ways_table(rows: list[Row]) -> str:
    cells = (
        "`{name}`",
        "{saturated_snr_db:.2f}",
        "{packets[power_db]:.2f}",
        "{best[power_db]:.2f}",
    )
    heading = ["Mode", "Default", "Packets of 1500 bytes", '`peaks="best"`']
    return markdown(heading, ([cell.format(**row) for cell in cells] for row in rows))


def save(rows: dict[str, Row]) -> None:
    heading = f'"version": {VERSION},\n"method": {json.dumps(METHOD)}'
    lines = ",\n".join(json.dumps(row) for row in rows.values())
    write_atomically(TABLE, f'{{{heading},\n"modes": [\n{lines}\n]}}\n'.encode())


def print_faults(name: str) -> None:
    for keys, frames in itertools.product(FAULTS, ("long", "fitted")):
        (row,) = voronoi.ber(
            name,
            FAULT_SNR_DB,
            channel=f"radio:{keys}:frames={frames}",
            frames=FAULT_FRAMES,
            errors=10**9,
            workers=0,
        )
        print(f"{name} {keys}, {frames}: lost {row['frame_errors']} of {row['frames']}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--again", nargs="*", metavar="MODE", help="measure these again, or all")
    parser.add_argument("--modem", action="store_true", help="again, only the modem's figures")
    parser.add_argument("--faults", metavar="MODE", help="only count its lost frames on bad radios")
    given = parser.parse_args()
    logging.disable(logging.WARNING)  # Frames are meant to fail here.
    if given.faults:
        print_faults(given.faults)
        return
    rows = {row["name"]: row for row in json.loads(TABLE.read_text(encoding="utf-8"))["modes"]}
    for mode in (ModeName(purpose, rate) for purpose in PURPOSES for rate in RATES):
        name = str(mode)
        row = rows.get(name) or {"name": name, "scheme": best_scheme(mode)}
        if "snr_db" not in row or given.again == [] or name in (given.again or ()):
            if "snr_db" not in row or not given.modem:
                row |= measured(mode, row["scheme"])
            latest = {key: row[key] for key in ("snr_db", "unreduced_backoff_db")}
            rows[name] = row | modem_figures(dataclasses.replace(voronoi.modes()[name], **latest))
            print(rows[name], flush=True)
            save(rows)
    tables = {
        purpose: table([row for name, row in rows.items() if name.startswith(purpose)])
        for purpose in PURPOSES
    }
    tables["ways"] = other_ways_table([rows[name] for name in OTHER_WAYS])
    write_parts(PAGE, "benchmarks/modes.py", tables)


if __name__ == "__main__":
    main()
