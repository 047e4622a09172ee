"""Decoding what a link delivered, and counting the errors."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any

import numpy as np

from ..codes.ldpc.code import Decoding
from ..constellations.demappers.detection import Detection
from ..links.link import Delivery, usable_noise
from ..schemes import Scheme
from ..schemes.credible import credible_noise
from ..support.arrays import Array, Bits
from ..support.names import one_of

_NAMED: dict[str, dict[str, str]] = {
    "default": {},
    "paper": {"llr": "ball", "algorithm": "flooding"},
}

# A frame's wrong bits, and whether a decoder gave up on it.
FrameCount = tuple[int, bool]


@dataclasses.dataclass(frozen=True)
class DecoderOptions:
    """The options of `Scheme.decode`."""

    llr: str = "exact"
    algorithm: str = "fast"
    max_iterations: int = 50
    detector: str = "lattice"

    @classmethod
    def named(
        cls,
        receiver: str = "default",
        llr: str | None = None,
        algorithm: str | None = None,
        max_iterations: int | None = None,
        detector: str | None = None,
    ) -> DecoderOptions:
        """Those of a named receiver, but for the ones that are given."""
        chosen: dict[str, Any] = dict(_NAMED[one_of("receiver", receiver, list(_NAMED))])
        given = (llr, algorithm, max_iterations, detector)
        for field, value in zip(dataclasses.fields(cls), given):
            if value is not None:
                chosen[field.name] = value
        options = cls(**chosen)
        options.at(0)  # Refuses a wrong one now.
        return options

    def at(self, snr_db: float) -> tuple[Detection, Decoding]:
        """The arguments of `Scheme.receive` that follow the symbols."""
        detection = Detection.at(snr_db, self.llr, self.detector)
        return detection, Decoding.of(self.max_iterations, self.algorithm)


def count_errors(
    scheme: Scheme, options: DecoderOptions, bits: Bits, delivery: Delivery
) -> list[FrameCount]:
    """For (frames, info_bits) that were sent in the first symbols of a delivery.

    A lost symbol is decoded as an erasure. A frame that was lost whole counts as zeros.
    """
    delivery = delivery.first(len(bits) * scheme.symbols)
    noise = delivery.noise_power
    if not isinstance(noise, np.ndarray) and delivery.is_whole():
        return _decoded(scheme, options, bits, delivery.symbols, usable_noise(noise))
    lost = delivery.lost()
    symbols = np.where(lost, np.complex64(0), delivery.symbols).reshape(len(bits), -1)
    noises = np.where(lost, np.inf, noise).astype(np.float32).reshape(len(bits), -1)
    arrived = np.flatnonzero(~lost.reshape(len(bits), -1).all(axis=1))
    counts = [(max(int(np.count_nonzero(frame)), 1), True) for frame in bits]
    if len(arrived):
        found = _decoded(scheme, options, bits[arrived], symbols[arrived], noises[arrived].ravel())
        for frame, count in zip(arrived, found):
            counts[frame] = count
    return counts


def _decoded(
    scheme: Scheme, options: DecoderOptions, bits: Bits, symbols: Array, noise: float | Array
) -> list[FrameCount]:
    detection, decoding = _parsed(options)
    decoded, reports = scheme.receive(
        symbols, detection.with_noise(credible_noise(scheme, noise)), decoding
    )
    return [
        (int(np.count_nonzero(received != sent)), report.has_failed)
        for sent, received, report in zip(bits, decoded.reshape(bits.shape), reports)
    ]


@functools.lru_cache(maxsize=8)
def _parsed(options: DecoderOptions) -> tuple[Detection, Decoding]:
    """Reading the options anew would take a twentieth of a short frame's time."""
    return options.at(0)
