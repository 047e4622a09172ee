"""Linear responses, from short-time spectra of a capture and of the waveform that was sent.

In each bin, the received rows are fitted by least squares to the I and the Q of each sent
polarisation (Welch's estimate of a transfer function with several inputs). Both sides have passed
the same matched filter, and have two samples a symbol.
"""

from __future__ import annotations

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from ..dsp.transfer import short_spectra, transfer
from ..modem.rx.sounding import Sounding
from ..support.arrays import Array, Floats, Symbols
from .finding import Sighting
from .sent import Sent

# In samples. A segment of 128 symbols is long beside the filters that are made from it.
_SEGMENT = 256
# The band is measured this share of the roll-off past half the symbol rate, where a tenth of the
# pulse's power is left.
_INTO_SLOPE = 0.3
# If the carrier's doubled phase keeps a mean this large, the two mixers' images look alike.
_STILL_CARRIER = 0.3
# A received row tells of the skew between X and Y if it holds this share of the power of both.
_LEAST_SHARE = 0.05


class Imbalance(NamedTuple):
    """Of Q beside I: its gain, the angle by which it leans towards I, and its delay in symbols."""

    gain_db: float
    phase_deg: float
    skew: float


class Spectra:
    """Those of one frame, shaped (rows, segments, bins).

    Attributes:
        frequencies: of the bins, in symbol rates, rising and symmetric about 0.
        received: without the carrier's phase, and without the receiver's image if `receiver` is
            known.
        receiver: each received row's imbalance, or None if the carrier stands too still.
        piece: the waveform's samples around the frame.
        sounding: the same in time.
    """

    def __init__(self, sighting: Sighting, sent: Sent, played: Symbols) -> None:
        frame = sighting.aided
        self.sounding = Sounding(frame, played, sighting.frame.start, sent.waveform)
        self._delays = frame.estimate.output_delays
        half = math.floor((0.5 + _INTO_SLOPE * sent.waveform.roll_off) * _SEGMENT / 2)
        self._bins = np.arange(-half, half + 1)
        self.frequencies: Floats = self._bins * 2 / _SEGMENT
        self.received, images = self._of(self.sounding.received), self._of(self.sounding.images)
        self.piece = self.sounding.piece
        parts = self.piece.real, self.piece.imag
        self._parts = np.concatenate([self.of_waveform(part) for part in parts])
        carrier = frame.head.frequency * frame.estimate.step
        turning = abs(np.mean(np.exp(2j * self.sounding.carrier_phases)))
        self.receiver = self._without_images(images, carrier) if turning < _STILL_CARRIER else None

    def of_waveform(self, rows: Array, oversampling: int = 1) -> Array:
        """Of (polarisations, n) values like `piece`, or of so many times as many."""
        return self._of(self.sounding.matched(rows, oversampling))

    def _of(self, rows: Array) -> Array:
        return short_spectra(rows, _SEGMENT, self._bins)

    def _without_images(self, images: Array, carrier: float) -> list[Imbalance]:
        """A mixer whose Q has the factor K puts (1 - K) / (1 + K) of a row's conjugate on it."""
        found = []
        for row, image in zip(self.received, images):
            share = transfer(np.concatenate([self._parts, image[None]]), row[None])[0, -1]
            row -= share * image
            found.append(_imbalance((1 - share) / (1 + share), self.frequencies + carrier))
        return found

    def transmitter(self) -> Responses:
        """Whatever mixes the polarisations acts alike on I and Q, and drops out of their ratio."""
        of_i, of_q = np.split(transfer(self._parts, self.received), 2, axis=1)
        powers = (np.abs(of_i) ** 2).sum(axis=0)
        ratios = (of_i.conj() * of_q).sum(axis=0) / (1j * powers)
        shares = (np.abs(of_i) ** 2).mean(axis=2)
        shares /= shares.sum(axis=0)
        strongest = of_i[shares.argmax(axis=0), np.arange(len(powers))]
        phases = np.unwrap(np.angle(strongest))
        phases -= np.outer(_slopes(phases, self.frequencies), self.frequencies)
        in_phase = _real_filter(np.log(powers) / 2 + 1j * phases)
        in_phase -= in_phase.real[:, :3].mean(axis=1, keepdims=True)
        quadrature = in_phase + _real_filter(
            np.log(np.abs(ratios)) + 1j * np.unwrap(np.angle(ratios))
        )
        skew = None
        if len(powers) == 2:
            row = shares.min(axis=1).argmax()
            x, y = of_i[row] if shares[row].min() > _LEAST_SHARE else strongest
            skew = _imbalance(y / x, self.frequencies).skew + self._delays[1] - self._delays[0]
        return Responses(
            logs=np.stack([in_phase, quadrature], axis=1),
            imbalances=np.array([_imbalance(ratio, self.frequencies) for ratio in ratios]),
            xy_skew=skew,
        )


@dataclasses.dataclass(frozen=True)
class Responses:
    """
    Attributes:
        logs: (polarisations, 2, frequencies from 0), the logarithms of I's and Q's responses.
        imbalances: (polarisations, 3), as in `Imbalance`.
        xy_skew: the symbols by which Y comes after X.
    """

    logs: Array
    imbalances: Floats
    xy_skew: float | None


def _real_filter(logs: Array) -> Array:
    """The even part of the gain and the odd part of the phase, from frequency 0.

    Wires and drivers have no other. The rest, such as dispersion, is the channel's.
    """
    return ((logs + logs[:, ::-1].conj()) / 2)[:, logs.shape[1] // 2 :]


def _slopes(phases: Floats, frequencies: Floats) -> Floats:
    return np.polyfit(frequencies, phases.T, 1)[0]


def _imbalance(ratio: Array, frequencies: Floats) -> Imbalance:
    """From Q's response over I's, which is g exp(-jφ) exp(-2πj f τ)."""
    slope, angle = np.polyfit(frequencies, np.unwrap(np.angle(ratio)), 1)
    gain_db = float(np.mean(20 * np.log10(np.abs(ratio))))
    return Imbalance(gain_db, -math.degrees(math.remainder(angle, math.tau)), -slope / math.tau)
