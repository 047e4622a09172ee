"""The preamble and the header, which any receiver can read without knowing the scheme."""

from __future__ import annotations

import binascii
import dataclasses
import functools

import numpy as np

from ...codes import convolutional
from ...support.arrays import Symbols
from ...support.brief import brief_kernel
from ...support.hashing import fixed_words
from ...support.names import listed
from .feedback import PRECODED_VERSION, Feedback

FORMAT_VERSION = 1
PREAMBLE_SYMBOLS = 256
PILOT_SPACINGS = (8, 16, 32, 64, 128)
# A label is spelt in six bits to a letter.
ALPHABET = "0123456789abcdefghijklmnopqrstuvwxyz:-/,=.+_#@*~()[]<>!?%&;^|$'\""
LONGEST_LABEL = 127
# The bits of each field of the fixed part, in the order sent.
_FIELDS = {
    "version": 4, "is_last": 1, "spacing": 3, "scheme_frames": 8, "letters": 7, "sequence": 32,
    "length": 25,
}  # fmt: skip
_FIXED_BYTES = sum(_FIELDS.values()) // 8
# The gain of the header's phase-locked loop. It follows 1e-3 rad a symbol to within 0.05 rad, and
# adds a hundredth of the noise.
_LOOP_GAIN = 0.02
_USES = ("preamble", "header", "pilots", "filler")


def checked_pilot_spacing(spacing: int) -> int:
    if spacing not in PILOT_SPACINGS:
        raise ValueError(
            f"the pilot spacing must be {listed(map(str, PILOT_SPACINGS), 'or')} symbols, "
            f"not {spacing!r}"
        )
    return int(spacing)


def known_sequence(number: int, count: int) -> Symbols:
    """The start of one of the fixed sequences of 1, j, -1 and -j."""
    quarters = fixed_words(count, number << 32) >> np.uint64(62)
    return np.array([1, 1j, -1, -1j], np.complex64)[quarters]


@functools.lru_cache(maxsize=64)
def known_symbols(use: str, polarisations: int, count: int) -> Symbols:
    """(polarisations, count) of the fixed sequence of 1, j, -1 and -j for this use."""
    first = 2 * _USES.index(use) + 1
    return np.stack([known_sequence(first + row, count) for row in range(polarisations)])


@dataclasses.dataclass(frozen=True)
class Header:
    """
    Attributes:
        label: which scheme the payload is in.
        scheme_frames: how many of that scheme's frames, on each polarisation.
        length: the bytes of records in the payload.
        is_last: the transmitter's stream ends with this frame.
        is_precoded: feedback taps follow the header.
        feedback: those taps, once they have been read.
    """

    label: str
    scheme_frames: int
    pilot_spacing: int
    sequence: int
    length: int
    is_last: bool
    is_precoded: bool = False
    feedback: Feedback | None = None

    @property
    def is_idle(self) -> bool:
        return not self.length and not self.is_last

    @property
    def shape(self) -> tuple[str, int]:
        """It differs between frames of another scheme or length."""
        return self.label, self.scheme_frames

    @functools.cached_property
    def fixed_part(self) -> bytes:
        spacing = PILOT_SPACINGS.index(self.pilot_spacing)
        version = PRECODED_VERSION if self.is_precoded else FORMAT_VERSION
        values = vars(self) | {"version": version, "spacing": spacing, "letters": len(self.label)}
        return packed_fields(_FIELDS, values)

    def with_feedback(self, feedback: Feedback | None) -> Header:
        return dataclasses.replace(self, feedback=feedback)

    def head(self, polarisations: int) -> Symbols:
        """The preamble and the header, as (polarisations, symbols)."""
        coded = np.concatenate([protected(self.fixed_part), protected(_spelt(self.label))])
        whitened = coded * known_symbols("header", polarisations, len(coded))
        return np.hstack([known_symbols("preamble", polarisations, PREAMBLE_SYMBOLS), whitened])


def packed_fields(widths: dict[str, int], values: dict[str, int]) -> bytes:
    """`widths` are the fields' bits in the order sent, and make whole bytes."""
    word = 0
    for field, bits in widths.items():
        word = word << bits | values[field]
    return word.to_bytes(sum(widths.values()) // 8, "big")


def unpacked_fields(widths: dict[str, int], message: bytes) -> dict[str, int]:
    word, values = int.from_bytes(message, "big"), {}
    for field, bits in reversed(widths.items()):
        word, values[field] = divmod(word, 1 << bits)
    return values


def coded_symbols(message_bytes: int) -> int:
    return 8 * (message_bytes + 2) + convolutional.TAIL


def _label_bytes(letters: int) -> int:
    return -(-6 * letters // 8)


def head_symbols(letters: int) -> int:
    return PREAMBLE_SYMBOLS + coded_symbols(_FIXED_BYTES) + coded_symbols(_label_bytes(letters))


@functools.lru_cache(maxsize=16)
def _spelt(label: str) -> bytes:
    letters = np.array([[ALPHABET.index(letter)] for letter in label], np.uint8)
    return np.packbits(np.unpackbits(letters, axis=1)[:, 2:]).tobytes()


@functools.lru_cache(maxsize=16)
def _label(spelt: bytes, letters: int) -> str:
    sixes = np.unpackbits(np.frombuffer(spelt, np.uint8))[: 6 * letters].reshape(-1, 6)
    return "".join(ALPHABET[letter >> 2] for letter in np.packbits(sixes, axis=1)[:, 0].tolist())


def _check(message: bytes) -> bytes:
    return binascii.crc_hqx(message, 0xFFFF).to_bytes(2, "big")


@functools.lru_cache(maxsize=16)
def protected(message: bytes) -> Symbols:
    """QPSK of the message and its CRC, in the convolutional code."""
    code = convolutional.encoded(np.unpackbits(np.frombuffer(message + _check(message), np.uint8)))
    return np.where(code, np.float32(0.5**0.5), np.float32(-(0.5**0.5))).view(np.complex64)[:, 0]


def checked_message(symbols: Symbols) -> bytes | None:
    """The reverse of `protected`, at any gain. None if the CRC fails."""
    whole = np.packbits(convolutional.decoded(symbols.view(np.float32).reshape(-1, 2))).tobytes()
    return whole[:-2] if _check(whole[:-2]) == whole[-2:] else None


def read_header(received: Symbols) -> Header | None:
    """From the equalised (polarisations, symbols) after a preamble, enough for any label."""
    whitening = known_symbols("header", *received.shape)
    symbols = phase_locked(received, whitening)
    start = coded_symbols(_FIXED_BYTES)
    if not (fixed := checked_message(symbols[:start])):
        return None
    values = unpacked_fields(_FIELDS, fixed)
    check_version(values["version"], FORMAT_VERSION)
    spelt = checked_message(symbols[start:][: coded_symbols(_label_bytes(values["letters"]))])
    if not spelt or values["spacing"] >= len(PILOT_SPACINGS):
        return None
    return Header(
        label=_label(spelt, values["letters"]),
        scheme_frames=values["scheme_frames"],
        pilot_spacing=PILOT_SPACINGS[values["spacing"]],
        sequence=values["sequence"],
        length=values["length"],
        is_last=bool(values["is_last"]),
        is_precoded=values["version"] == PRECODED_VERSION,
    )


def check_version(version: int, plain: int) -> None:
    """For a kind of frame whose version is `plain` when it is not precoded."""
    if version not in (plain, PRECODED_VERSION):
        raise ValueError(
            f"its format is version {version}, and this release reads {plain} and "
            f"{PRECODED_VERSION}; upgrade gr-voronoi"
        )


@brief_kernel
def phase_locked(received: Symbols, whitening: Symbols) -> Symbols:
    """The rows' mean without the whitening, held in phase by a Costas loop for QPSK."""
    out, turn = np.empty(received.shape[1], np.complex64), 1 + 0j
    for k in range(len(out)):
        y = 0j
        for row in range(len(received)):
            y += received[row, k] * whitening[row, k].conjugate() * (1 / len(received))
        out[k] = y = y * turn
        error = np.sign(y.real) * y.imag - np.sign(y.imag) * y.real
        step = _LOOP_GAIN * max(min(error, 1.0), -1.0)
        turn *= complex(1 - step * step / 2, -step)
    return out
