"""For a waveform generator: seeded random data, and a loop as long as its memory."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator

from ...support.arrays import checked_count
from ...support.hashing import fixed_words
from ..formats.long_format import capacity_of
from ..transport.payload import RECORD_BYTES
from ..waveform import Waveform
from .framer import Framer
from .playback import MOST_GRANULARITY, Loop, least_filler

MOST_MEMORY_SAMPLES = 2**30
_USUAL_FRAMES, _MOST_FRAMES = 4, 2**16
# Each seed has 2³² words of SplitMix64's sequence, past those that the frame format takes.
_FIRST_WORD, _MOST_SEED = 2**62, 2**30


@dataclasses.dataclass(frozen=True)
class RandomData:
    """Bytes that fill whole frames. They are the same on every machine and in every release."""

    seed: int = 1
    frames: int | None = None

    @classmethod
    def of(cls, text: object) -> RandomData | None:
        """None if the text does not ask for any.

        >>> RandomData.of("random:seed=7:frames=2"), RandomData.of("random.bin")
        (RandomData(seed=7, frames=2), None)
        """
        if not isinstance(text, str) or text.partition(":")[0] != "random":
            return None
        if not re.fullmatch(r"random(:(seed|frames)=\d+)*", text):
            raise ValueError(f"{text}: write random data as in random:seed=7:frames=4")
        keys = {key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", text)}
        checked_count(keys.get("seed", 0), "the seed", 0, _MOST_SEED)
        checked_count(keys.get("frames", 1), "the number of frames", 1, _MOST_FRAMES)
        return cls(**keys)

    @staticmethod
    def peaks(asked: str | None) -> str:
        """Labs measure and calibrate with them, so they are undistorted unless asked."""
        return "off" if asked is None else asked

    def pieces(self, framer: Framer, waveform: Waveform, memory: int | None) -> Iterator[bytes]:
        """A frame's worth at a time. Unless told, as many frames as fit in the memory."""
        usual = (
            _USUAL_FRAMES if memory is None else max(frames_that_fit(framer, waveform, memory), 1)
        )
        size = capacity_of(framer.plan) - RECORD_BYTES
        words = -(-size // 8)
        for frame in range(self.frames or usual):
            first = _FIRST_WORD + (self.seed << 32) + frame * words
            yield fixed_words(words, first).astype("<u8").tobytes()[:size]


def usable_memory(memory: int | None, granularity: int | None) -> int | None:
    """The largest multiple of the granularity within it."""
    if memory is None:
        return None
    samples = checked_count(memory, "the memory in samples", 1, MOST_MEMORY_SAMPLES)
    if granularity is None:
        return samples
    return samples - samples % checked_count(granularity, "the granularity", 1, MOST_GRANULARITY)


def frames_that_fit(framer: Framer, waveform: Waveform, memory: int) -> int:
    room = round(memory / waveform.samples_per_symbol) - least_filler(waveform) - framer.training
    return room // framer.plan.symbols


def loop_filling(memory: int, framer: Framer, waveform: Waveform, frames: int) -> Loop:
    """Of exactly so many samples. Known symbols fill what the frames leave."""
    used = framer.training + frames * framer.plan.symbols
    if frames > frames_that_fit(framer, waveform, memory):
        needed = (used + least_filler(waveform)) * waveform.samples_per_symbol
        training = " and the training" if framer.training else ""
        raise ValueError(
            f"the loop needs {needed + 1:.0f} samples for {frames} × {framer.plan.symbols} "
            f"symbols{training}, and the memory has {memory}; send less, or take a short code"
        )
    symbols = round(memory / waveform.samples_per_symbol)
    return Loop(memory, symbols, filler=symbols - used)
