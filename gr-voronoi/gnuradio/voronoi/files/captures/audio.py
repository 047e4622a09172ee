"""Sound files, which libsndfile decodes: FLAC, MP3, Ogg, Wave64, AIFF and so on."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...support.arrays import Array
from ...support.optional import need
from .channel import Channel
from .source import CHUNK_SAMPLES, MOST_CHANNELS, Blocks, ReadState, Source

ENDINGS = (".flac", ".mp3", ".ogg", ".oga", ".opus", ".w64", ".aif", ".aiff", ".au", ".caf")
# An MP3 file may start with no more than 11 set bits, so only its ending shows it.
SIGNATURE = rb"fLaC|OggS|ID3[\2-\4]\0|riff\x2e\x91|FORM....AIF[FC]|\.snd\0|caff\0"
# libsndfile reads what there is of a file that is cut short, and only notes that in its log.
_SIZE_NOTE = re.compile(r"(\d+) \(should be (\d+)\)")


def read(path: Path, reading: ReadState) -> Source:
    file = reading.resources.enter_context(path.open("rb"))
    sound = reading.resources.enter_context(need("soundfile").SoundFile(file))
    if any(int(said) > int(held) for said, held in _SIZE_NOTE.findall(sound.extra_info)):
        reading.damaged("it is cut short")

    def chunks() -> Iterator[Array]:
        while len(chunk := sound.read(CHUNK_SAMPLES, "float32", always_2d=True)):
            yield chunk

    return source_of(chunks(), sound.channels, sound.samplerate, reading)


def source_of(chunks: Iterator[Array], count: int, rate: int, reading: ReadState) -> Source:
    """Of (samples, channels) chunks within ±1."""
    if not 1 <= count <= MOST_CHANNELS:
        raise reading.error(f"it has {count} channels; we read 1 to {MOST_CHANNELS}")

    def blocks(picks: Sequence[int]) -> Blocks:
        return ([chunk[:, pick] for pick in picks] for chunk in chunks)

    channels = [Channel(str(number + 1), np.empty(0, np.float32)) for number in range(count)]
    return Source(channels, blocks, {"sample_rate": rate}, metadata={}, is_sound=True)
