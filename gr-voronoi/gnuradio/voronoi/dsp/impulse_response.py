"""A channel's impulse response, and the linear equaliser that follows from it.

The equaliser is many times longer than its channel, so it is computed and not fitted. With H the
response up to the matched filter's output, and P² the pulse's power spectrum, the equaliser of
least mean squared error is

    G(f) = conj(H(f)) / P²(f) / (N + Σ |H|² / P²)

where the sum is over the received rows, and over f and its alias a symbol rate away (Proakis and
Salehi, "Digital Communications", on fractionally spaced equalisers). It is applied by FFT.

Throughout, *halves* are (rows, 2 n) outputs of the matched filter, half a symbol apart.
"""

from __future__ import annotations

import dataclasses
import functools
from typing import NamedTuple

import numpy as np

from ..support.arrays import Array, Floats, Singles, Symbols
from .pulse import half_span, spectrum
from .rows import zero_padded

# A response that moves is given at nodes this many symbols apart, and its equalisers are blended.
NODE_SPACING, NODE_SIZE = 768, 2048
_SMALLEST_SIZE, _LARGEST_SIZE = 256, 2**15
# Where the pulse has less of its power than this, the response is too weak to be believed.
_BAND_EDGE = 0.03
# The equaliser ends where the rest of it makes this share of the noise.
_CUT_LOSS = 0.005


class Design(NamedTuple):
    """An equaliser, for each node.

    Attributes:
        channel, equaliser: H (nodes, rows, sent, 2 size), and G (nodes, sent, rows, 2 size), which
            is scaled to a gain of 1.
        noise_powers: behind it, and `interference` the part of those that is between symbols.
    """

    channel: Symbols
    equaliser: Symbols
    noise_powers: Floats
    interference: Floats


@dataclasses.dataclass(frozen=True, eq=False)
class ImpulseResponse:
    """
    Attributes:
        taps: (nodes, rows, sent, lags, on time and half a symbol late). A steady one has one node.
        first: the lag of the first tap, in symbols.
        noise_power: N, beside the taps.
        room_power: of what crest reduction has put in the roll-off, beside the symbols'.
    """

    taps: Symbols
    first: int
    noise_power: float
    roll_off: float
    room_power: float = 0.0

    @classmethod
    def flat(cls, gains: Array, noise_power: float, roll_off: float) -> ImpulseResponse:
        """The pulse alone, times (rows, sent) gains."""
        taps = np.asarray(gains, np.complex64)[None, :, :, None, None] * _raised_cosine(roll_off)
        return cls(taps, -half_span(roll_off), noise_power, roll_off)

    @property
    def lags(self) -> range:
        return range(self.first, self.first + self.taps.shape[3])

    @property
    def moves(self) -> bool:
        return len(self.taps) > 1

    @property
    def profile(self) -> Floats:
        """The power at each lag."""
        return (np.abs(self.taps) ** 2).mean(axis=(0, 1, 4), dtype=np.float64).sum(axis=0)

    def at_last_node(self) -> ImpulseResponse:
        return dataclasses.replace(self, taps=self.taps[-1:]) if self.moves else self

    def taps_at(self, lags: range) -> Symbols:
        """Cut or filled up with zeros."""
        taps = np.zeros((*self.taps.shape[:3], len(lags), 2), np.complex64)
        low, high = max(lags.start, self.first), min(lags.stop, self.lags.stop)
        own = self.taps[..., low - self.first : high - self.first, :]
        taps[..., low - lags.start : high - lags.start, :] = own
        return taps

    def spectrum(self, size: int) -> Symbols:
        """H, at the frequencies of an FFT of `size` symbols' halves."""
        impulses = np.zeros((*self.taps.shape[:3], size, 2), np.complex64)
        impulses[..., np.array(self.lags) % size, :] = self.taps
        return transform(impulses.reshape(*impulses.shape[:3], -1))

    @functools.cached_property
    def _designs(self) -> dict[int, Design]:
        return {}

    def design(self, size: int) -> Design:
        if size not in self._designs:
            self._designs[size] = self._designed(size)
        return self._designs[size]

    def matched_to(self, channel: Symbols) -> Symbols:
        """The first factors of G for an H of (..., rows, frequencies).

        Crest reduction sends a second signal in the roll-off, whose two aliases cancel behind a
        flat channel. Any other upsets their balance, and it becomes a coloured noise to filter out.
        """
        size = channel.shape[-1] // 2
        whitened = _whitening(size, self.roll_off)
        matched: Symbols = channel.conj() * whitened
        if not self.room_power:
            return matched
        room = channel * _room_spectrum(size, self.roll_off) * np.float32(self.room_power**0.5)
        to_room = room.conj() * whitened
        leaks, powers = (folded((each * room).sum(axis=-2)) for each in (matched, to_room))
        shares = leaks / (powers.real + np.float32(self.noise_power))
        matched -= np.tile(shares, 2)[..., None, :] * to_room
        return matched

    def _designed(self, size: int) -> Design:
        channel = self.spectrum(size)
        # (nodes, sent, rows, frequencies), and then (nodes, sent, sent, frequencies of one alias)
        matched = self.matched_to(channel.transpose(0, 2, 1, 3))
        powers = folded((matched[:, :, :, None] * channel[:, None]).sum(axis=2))
        noise = np.float32(self.noise_power)
        if powers.shape[1] == 1:
            inverse = 1 / (powers.real + noise)
            equaliser = matched * np.tile(inverse, 2)
        else:
            inverse = np.linalg.inv(np.moveaxis(powers, 3, 1) + noise * np.eye(2, dtype=np.float32))
            inverse = np.moveaxis(inverse, 1, 3)
            equaliser = (np.tile(inverse, 2)[:, :, :, None] * matched[:, None]).sum(axis=2)
        shortfalls = noise * np.einsum("nssf->nsf", inverse).real
        errors = shortfalls.mean(axis=2, dtype=np.float64)
        gains = np.maximum(1 - errors, 1e-6)
        equaliser *= (1 / gains).astype(np.float32)[..., None, None]
        interference = shortfalls.var(axis=2) / gains**2
        return Design(channel, equaliser, (errors / gains).mean(axis=1), interference.mean(axis=1))

    @functools.cached_property
    def reach(self) -> tuple[int, int]:
        """The symbols that the equaliser needs before and after an output."""
        if self.moves:
            return (NODE_SIZE // 2 - NODE_SPACING,) * 2
        size = size_for(4 * max(-self.first, self.lags.stop))
        while True:
            design = self.design(size)
            shaped = design.equaliser[0] * _pulse_spectrum(size, self.roll_off)
            energies = (np.abs(inverse_transform(shaped)) ** 2).mean(axis=0).sum(axis=0)
            # What is cut off meets the signal, which is so much stronger than the noise.
            level = self.profile.sum() + self.noise_power
            harmless = _CUT_LOSS * design.noise_powers[0] / level
            before, after = (
                int(np.count_nonzero(np.cumsum(side) > harmless)) // 2 + 1
                for side in (energies[size - 1 :: -1], energies[size:])
            )
            if max(before, after) < size * 0.4 or size >= _LARGEST_SIZE:
                return before, after
            size *= 2

    @property
    def noise_powers(self) -> Floats:
        """Behind the equaliser, at each node."""
        return self.design(self._size(0)).noise_powers

    @functools.cached_property
    def colour(self) -> Floats:
        """The spectrum of the noise behind the equaliser over its mean, in the order of an FFT."""
        size = self._size(0)
        shaped = np.abs(self.design(size).equaliser * _pulse_spectrum(size, self.roll_off)) ** 2
        powers = folded(shaped.mean(axis=(0, 1, 2)))
        return powers / (powers.mean(dtype=np.float64) + 1e-30)

    def _size(self, count: int) -> int:
        """Of the FFT, for about so many symbols."""
        if self.moves:
            return NODE_SIZE
        margins = max(sum(self.reach), len(self.lags))
        return size_for(max(2 * margins, min(count + margins, 4 * margins + 1024)))

    def equalised(self, halves: Symbols, lead: int, *, keeps_halves: bool = False) -> Symbols:
        """(sent, n) symbols at the times of the halves, which are zero outside; or their halves.

        Args:
            lead: the symbol at which the first node stands.
        """
        count, (before, after) = halves.shape[1] // 2, self.reach
        size = self._size(count)
        if self.moves:
            hop, first, blocks = NODE_SPACING, lead - size // 2, len(self.taps)
        else:
            hop, first = size - before - after, -before
            blocks = -(-count // hop)
        spectra = transform(in_blocks(halves, 2 * first, 2 * hop, 2 * size, blocks))
        outputs = (self.design(size).equaliser * spectra[:, None]).sum(axis=2)
        rate = 2 if keeps_halves else 1
        outputs = inverse_transform(outputs if keeps_halves else folded(outputs))
        kept = outputs[..., rate * before : rate * (size - after)]
        if not self.moves:
            return kept.transpose(1, 0, 2).reshape(kept.shape[1], -1)[:, : rate * count].copy()
        kept *= triangle(rate * hop)
        early, late = np.split(kept.transpose(1, 0, 2), 2, axis=2)
        blended = (late[:, :-1] + early[:, 1:]).reshape(len(early), -1)
        return zero_padded(blended, -rate * lead, rate * (count - lead))


def size_for(symbols: int) -> int:
    return max(_SMALLEST_SIZE, 1 << (symbols - 1).bit_length())


def transform(values: Array) -> Symbols:
    # With a norm, numpy keeps to its quick path for single precision.
    spectra = np.fft.fft(values, norm="forward").astype(np.complex64, copy=False)
    spectra *= np.float32(values.shape[-1])
    return spectra


def inverse_transform(spectra: Array) -> Symbols:
    return np.fft.ifft(spectra).astype(np.complex64, copy=False)


def folded(spectra: Symbols) -> Symbols:
    """From the spectrum of halves to that of those on time."""
    size = spectra.shape[-1] // 2
    means: Array = (spectra[..., :size] + spectra[..., size:]) * 0.5
    return means


def in_blocks(rows: Array, first: int, hop: int, size: int, count: int) -> Array:
    """(count, rows, size) overlapping views of the rows, from the item `first` on."""
    padded = zero_padded(rows, first, first + (count - 1) * hop + size)
    windows = np.lib.stride_tricks.sliding_window_view(padded, size, axis=1)
    return windows[:, ::hop].transpose(1, 0, 2)


@functools.lru_cache(maxsize=8)
def triangle(hop: int) -> Singles:
    """Of two hops. Such windows a hop apart add up to 1."""
    return (1 - np.abs(np.arange(-hop, hop)) / hop).astype(np.float32)


def correlations(errors: Symbols, symbols: Symbols, reach: int) -> Symbols:
    """[i, j, reach + lag] is the sum over k of errors[i, k] conj(symbols[j, k - lag])."""
    needed = errors.shape[1] + reach
    size = min(factor << (needed // factor).bit_length() for factor in (1, 3, 5, 9))
    late, early = (transform(zero_padded(each, 0, size)) for each in (errors, symbols))
    return inverse_transform(late[:, None] * early.conj())[..., np.arange(-reach, reach + 1)]


@functools.lru_cache(maxsize=16)
def _pulse_spectrum(size: int, roll_off: float) -> Singles:
    return spectrum(np.fft.fftfreq(2 * size, 0.5), roll_off).astype(np.float32)


@functools.lru_cache(maxsize=16)
def _room_spectrum(size: int, roll_off: float) -> Singles:
    """Over the pulse's, for a signal of unit power that is strongest in the roll-off's middle."""
    pulse = _pulse_spectrum(size, roll_off)
    shape = np.roll(pulse, size) ** 2 * np.sign(np.fft.fftfreq(2 * size, 0.5))
    return (shape / np.sqrt(2 * np.mean((shape * pulse) ** 2) + 1e-30)).astype(np.float32)


@functools.lru_cache(maxsize=16)
def _whitening(size: int, roll_off: float) -> Singles:
    """Half of 1 / P², since a response's spectrum is twice as high in halves."""
    powers = _pulse_spectrum(size, roll_off) ** 2
    return (powers / (powers**2 + _BAND_EDGE**2) / 2).astype(np.float32)


@functools.lru_cache(maxsize=4)
def _raised_cosine(roll_off: float) -> Singles:
    reach = half_span(roll_off)
    halves = np.fft.ifft(2 * _pulse_spectrum(16 * reach, roll_off) ** 2).real
    return halves[np.arange(-2 * reach, 2 * reach)].reshape(-1, 2).astype(np.float32)
