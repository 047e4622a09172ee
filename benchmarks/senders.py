"""Other ways to send a scheme, which the module lacks. Each offers what peaks.py needs of one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

SUBCARRIERS = 1024


class _Sender:
    def __init__(self, scheme: Any, name: str) -> None:
        self.name = name
        self.scheme = scheme
        self.info_bits, self.rate, self.symbols = scheme.info_bits, scheme.rate, scheme.symbols

    def encoder(self, **options: Any) -> _Sender:
        return self


class Ofdm(_Sender):
    """A frame's symbols on about `SUBCARRIERS` subcarriers, with no cyclic prefix."""

    def __init__(self, scheme: Any) -> None:
        super().__init__(scheme, f"{scheme.name}, on OFDM")

    def encode(self, bits: np.ndarray) -> np.ndarray:
        return self._transformed(self.scheme.encode(bits), np.fft.ifft)

    def decode(self, samples: np.ndarray, snr_db: float) -> np.ndarray:
        return self.scheme.decode(self._transformed(samples, np.fft.fft), snr_db)

    def _transformed(self, frame: np.ndarray, transform: Callable[..., Any]) -> np.ndarray:
        blocks = np.array_split(frame, round(len(frame) / SUBCARRIERS))
        return np.hstack([transform(block, norm="ortho") for block in blocks]).astype(np.complex64)


class Columns(_Sender):
    """BICM with DVB-S2's bit interleaver, which gives each bit of the label a part of the codeword.

    The standards chose that `order` to suit the code, which gains up to 0.2 dB over a random one.
    """

    def __init__(self, scheme: Any, order: str) -> None:
        super().__init__(scheme, f"{scheme.name}, in columns {order}")
        self._code, self._points = scheme.levels[0].code, scheme.constellation
        columns = np.arange(self._code.n).reshape(len(order), -1)
        self.places = columns[[int(column) for column in order]].T.ravel()

    def encode(self, bits: np.ndarray) -> np.ndarray:
        return self._points.modulate(self._code.encode(bits)[self.places])

    def decode(self, symbols: np.ndarray, snr_db: float) -> np.ndarray:
        llrs = np.empty(self._code.n, np.float32)
        llrs[self.places] = self._points.llrs(symbols, snr_db)
        return self._code.decode(llrs)
