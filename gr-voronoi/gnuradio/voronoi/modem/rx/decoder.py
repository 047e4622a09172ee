"""From the symbols of demodulated frames to their payloads."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...codes.ldpc.code import Decoding
from ...constellations.demappers.detection import Detection
from ...constellations.families.trellis import TrellisConstellation
from ...dsp.decisions import snr_of
from ...dsp.feedback import flat_noise
from ...dsp.residuals import noise_about_line
from ...dsp.sums import energy, squared_distance
from ...schemes.credible import credible_noise
from ...support.arrays import Singles, Symbols, noise_power
from ..formats.header import Header
from ..transport.payload import Payload
from .demodulator import Demodulator

# The decoder is told the SNR in steps that it does not feel, so that it can keep its tables.
_SNR_STEP_DB = 0.2
# A frame's known symbols give its SNR to about 0.15 dB. While that is this near the estimate's,
# which rests on a whole payload, the decoder is told the estimate's.
_SAME_SNR_DB = 0.4
# With this many times the noise that Shannon's limit allows, a frame gets only a token try.
_HOPELESS = 1.5
# Up to this many symbols a frame has few pilots, and fitting everything would take several times
# as long as decoding it.
SHORT_FRAME = 2**13 + 2**10
_USUAL, _TOKEN = Decoding(), Decoding(max_iterations=1)

# Says of a payload's decided points whether they may be right, where there is no CRC.
Judge = Callable[[Symbols], bool]


class DecodedFrame(NamedTuple):
    """
    Attributes:
        symbols, noise_power: what the decoder got.
        points: those that it decided on.
        contents: the frame's place in its stream and its payload, if the CRC holds.
    """

    symbols: Symbols
    noise_power: float | Singles
    points: Symbols
    contents: tuple[Header, Payload] | None
    ok: bool
    has_converged: bool
    is_precoded: bool

    def measured_noise(self) -> float:
        """Few known symbols leave errors of gain, phase and timing, which are not the channel's."""
        symbols, is_short = self.symbols, len(self.symbols) < SHORT_FRAME
        if self.is_precoded:
            symbols = symbols / np.float32(1 + self.noise_power)
        if is_short:
            error = noise_about_line(symbols, self.points)
        else:
            error = squared_distance(symbols, self.points) / len(symbols)
        if not self.is_precoded:
            return error
        if is_short:  # The line has also taken out the estimates' bias, which is part of the error.
            error *= 1 + error * len(symbols) / energy(self.points)
        return flat_noise(error)


def decoded(frames: Sequence[Demodulator], judge: Judge | None) -> Iterator[DecodedFrame]:
    """Neighbours with the same plan and noise share a call of the decoder."""
    noises = [_told_noise(frame) for frame in frames]

    def kind(index: int) -> object:
        return (frames[index].plan, noises[index]) if isinstance(noises[index], float) else index

    for _, group in itertools.groupby(range(len(frames)), kind):
        indices = list(group)
        yield from _together([frames[index] for index in indices], noises[indices[0]], judge)


def _told_noise(frame: Demodulator) -> float | Singles:
    noise = frame.payload_noise()
    if not isinstance(noise, float):
        return noise
    snr_db, learnt = snr_of(noise), frame.estimate.noise_power
    same_db = max(_SAME_SNR_DB, 10 / math.sqrt(frame.beliefs.places.size))
    if learnt is not None:
        learnt_db = snr_of(learnt / frame.estimate.advantage)
        snr_db = learnt_db if abs(snr_db - learnt_db) < same_db else snr_db
    return noise_power(round(snr_db / _SNR_STEP_DB) * _SNR_STEP_DB)


def _together(
    frames: Sequence[Demodulator], noise: float | Singles, judge: Judge | None
) -> Iterator[DecodedFrame]:
    plan = frames[0].plan
    credible = credible_noise(plan.scheme, noise)
    if is_precoded := bool(plan.feedback):  # Its symbols are scaled by what the decoder is told.
        noise = credible
    symbols = [frame.payload_symbols(noise) for frame in frames]
    joined = np.concatenate(symbols) if len(symbols) > 1 else symbols[0]
    is_hopeless = isinstance(noise, float) and noise * (2**plan.scheme.rate - 1) > _HOPELESS
    all_bits, all_reports, all_points = plan.scheme.receive_with_points(
        joined, Detection(credible), _TOKEN if is_hopeless else _USUAL
    )
    if is_precoded:
        assert isinstance(plan.scheme.constellation, TrellisConstellation)
        near = joined / np.float32(1 + noise)
        all_points = _in_nearest_tiles(all_points, near, plan.scheme.constellation.tile)
    bits, points = all_bits.reshape(len(frames), -1), all_points.reshape(len(frames), -1)
    packed = np.packbits(bits[:, : bits.shape[1] // 8 * 8], axis=1)
    count = len(all_reports) // len(frames)
    for index, frame in enumerate(frames):
        reports = all_reports[index * count : (index + 1) * count]
        contents = None if judge else plan.format.opened(frame.head.header, packed[index].tobytes())
        ok = bool(contents)
        if judge:
            ok = not any(each.has_failed for each in reports) and judge(points[index])
        has_converged = all(each.converged and all(each.converged) for each in reports)
        yield DecodedFrame(
            symbols[index], noise, points[index], contents, ok, has_converged, is_precoded
        )


def _in_nearest_tiles(points: Symbols, symbols: Symbols, tile: float) -> Symbols:
    """A decoder may shape a point afresh where noise hid it, but it knows nothing of the echoes."""
    tiles = np.rint((symbols - points) / np.float32(tile))
    return points + tiles * np.float32(tile)
