"""Blocks that hold a whole transmitter or receiver."""

from __future__ import annotations

from typing import Any

from .. import schemes
from ..codes.ldpc import Decoding
from ..constellations.detection import Detection
from ..schemes import Scheme
from ..schemes.scheme import FrameReport
from ..support.arrays import Bits, Symbols
from .base import FramedBlock, bit_port, symbol_port
from .messages import SnrBlock, StatsPort


class encoder(FramedBlock):
    """Information bits in, symbols of unit power out. A last partial frame is padded with zeros."""

    def __init__(self, scheme: str | Scheme) -> None:
        self._scheme = schemes.scheme(scheme)
        super().__init__(
            [bit_port(self._scheme.info_bits)], [symbol_port(self._scheme.symbols)], pad=True
        )

    def _process(self, bits: Bits) -> Symbols:
        return self._scheme.encode(bits)


class decoder(SnrBlock):
    """Symbols in, information bits out. The options are those of `Scheme.decode`.

    For each frame of a coded scheme, the port `stats` sends a dictionary with `frame`,
    `iterations` (the most that a codeword took) and `converged` (whether all did). An outer
    code adds `outer_decoded` and `corrected`.
    """

    def __init__(
        self,
        scheme: str | Scheme,
        snr_db: float,
        *,
        llr: str = "exact",
        max_iterations: int = 50,
        algorithm: str = "fast",
        detector: str = "lattice",
    ) -> None:
        self._scheme, self._detector = self._checked(scheme), detector
        self._llr, self._decoding = llr, Decoding.of(max_iterations, algorithm)
        super().__init__(
            snr_db,
            [symbol_port(self._scheme.symbols)],
            [bit_port(self._scheme.info_bits)],
            pad=False,
        )
        self._stats, self._failed_frames = StatsPort(self, self._worker), 0

    @staticmethod
    def _checked(scheme: str | Scheme) -> Scheme:
        return schemes.scheme(scheme)

    def _process(self, symbols: Symbols) -> Bits:
        detection = Detection.at(self._snr_db, self._llr, self._detector)
        bits, self._reports = self._scheme._receive(symbols, detection, self._decoding)
        return bits

    def _after_work(self) -> None:
        coded = [
            report
            for report in self._reports
            if report.iterations or report.outer_decoded is not None
        ]
        self._failed_frames += sum(report.has_failed for report in coded)
        self._stats.publish_frames([self._fields(report) for report in coded])

    def _fields(self, report: FrameReport) -> dict[str, Any]:
        fields = {
            "iterations": max(report.iterations, default=0),
            "converged": all(report.converged),
        }
        if report.outer_decoded is not None:
            fields |= {"outer_decoded": report.outer_decoded, "corrected": report.corrected}
        return fields


def multilevel_scheme(scheme: str | Scheme) -> Scheme:
    found = schemes.scheme(scheme)
    if len(found.levels) == 1:
        raise ValueError(f"{found.name} has only one level; use decoder, or a hybrid scheme")
    return found


class mlcm_decoder(decoder):
    """`decoder` for multilevel schemes.

    Its statistics add the lists `level_iterations` and `level_converged`, with an entry for
    each coded level.
    """

    _checked = staticmethod(multilevel_scheme)

    def _fields(self, report: FrameReport) -> dict[str, Any]:
        levels = {"level_iterations": report.iterations, "level_converged": report.converged}
        return {**super()._fields(report), **levels}
