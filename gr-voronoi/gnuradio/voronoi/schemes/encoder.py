"""Encoding a stream of frames."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..constellations import Constellation
from ..constellations.mapper import KnownSymbols, SearchOptions
from ..support.arrays import Bits, Symbols, as_bits

# Each thread searches about this many symbols at a time, which bounds the memory.
_BATCH_SYMBOLS = 2**17


class _Encodable(Protocol):
    """What an encoder uses of a `Scheme`."""

    name: str
    constellation: Constellation
    info_bits: int
    symbols: int

    @property
    def labeling_name(self) -> str: ...
    def labels_of(self, frames: Bits) -> list[Bits]: ...
    def encode_into(self, symbols: Symbols, frames: Bits) -> None: ...
    def warn_of_stray_power(self) -> None: ...


class Encoder:
    """Encodes one stream. Get one from `Scheme.encoder`.

    With `cost=peak` or `cost=steady` it remembers the last symbols. The output is the same however
    the frames are shared among calls and threads.
    """

    def __init__(self, scheme: _Encodable, options: SearchOptions) -> None:
        self._scheme = scheme
        self._mapper = scheme.constellation.mapper(scheme.labeling_name, options)
        self._batch_frames = max(1, options.threads * _BATCH_SYMBOLS // scheme.symbols)

    @property
    def has_memory(self) -> bool:
        """Whether a point depends on the symbols around it."""
        return self._mapper.has_memory

    def encode(self, bits: ArrayLike, known: tuple[ArrayLike, ArrayLike] | None = None) -> Symbols:
        """`Scheme.encode` for the stream's next frames.

        Args:
            known: the places and values of symbols that you will put in among these, such as
                pilots, for the search to allow for. Places count all symbols from this call's
                first on, and on two polarisations alternate between them. Only the scheme's own
                symbols are returned.
        """
        scheme = self._scheme
        frames = as_bits(bits, scheme.info_bits, f"frame of {scheme.name}")
        frames = frames.reshape(-1, scheme.info_bits)
        symbols = np.empty((len(frames), scheme.symbols), np.complex64)
        among = None if known is None else KnownSymbols.checked(*known, symbols.size)
        self.encode_into(symbols, frames, among)
        return symbols.reshape(-1)

    def encode_into(
        self, symbols: Symbols, frames: Bits, known: KnownSymbols | None = None
    ) -> None:
        """`encode` for (frames, info_bits) checked bits, writing (frames, symbols)."""
        scheme = self._scheme
        if not self.has_memory:
            scheme.encode_into(symbols, frames)
            return
        scheme.warn_of_stray_power()
        if known is not None:
            self._mapper.modulate_into(symbols.reshape(-1), scheme.labels_of(frames), known)
            return
        for first in range(0, len(frames), self._batch_frames):
            batch = slice(first, first + self._batch_frames)
            self._mapper.modulate_into(symbols[batch].reshape(-1), scheme.labels_of(frames[batch]))
