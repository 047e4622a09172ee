"""What a file states about its samples, in any maker's words: rate, length, scale and form.

Every format hands its settings over under the names that it found, and they are applied here.
"""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from ...support.arrays import Array
from .channel import HERTZ, SECONDS, Channel, Scale, plain, prefix_factor
from .source import Blocks, ReadState, Source
from .variables import Variables

# Each matches a name without its unit, case and punctuation.
_RATE = r"(sampl(e|ing)|samp)(rate|freq(uency)?)(hz)?|fs(amp(le)?)?|srate"
_RATE += r"|waveformsamplingrate\d"
_STEP = r"(sampl(e|ing)|t|horiz\w*)interval|sampl(e|ing)period|x?increment|xincr?|xdelta|dt"
_STEP += r"|(h|signal)resolution"
_LENGTH = r"(n|n(o|r|um|umber)(of)?|total|record|waveform)?(data|sample)?(points|pts|samples)"
_LENGTH += r"|((signal)?record|memory|storage|data|waveform|segment|block)(length|depth|size)"
_LENGTH += r"|(sample|point)s?count|nrpt"
_VAGUE_LENGTH = r"length|size"  # These may as well describe a fiber or a filter.
_SEGMENTS = r"(n|num(ber)?(of)?)?segments|(segment|fastframe)count"
# Volts are (code - reference) * gain + origin, or in LeCroy's words code * gain - offset.
_GAIN = r"y(inc(r|rement)?|mult?|gain)|verticalgain|scalingfactor"
_REFERENCE, _ORIGIN, _OFFSET = r"y(ref(erence)?|off)", r"y(org|origin|zero)", r"verticaloffset"

# A structure's or group's name, or a channel's number, says whose setting it is.
_SCOPED = re.compile(r"((?:.*\.(?! ))?(?:ch(?:an(?:nel)?)?[_ ]?\d+[_ ])?)(.*)", re.I | re.DOTALL)
_QUANTITY = re.compile(r"(?:[a-zA-Z]\w*: *)?([-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?)\s*(\D*?):?")
_LARGEST_RADIANS = 6.3  # 2π, rounded up as a file may have it.


class Settings:
    """A channel's own setting comes before the whole file's. Of another's only the rate counts."""

    def __init__(self, source: Source, reading: ReadState) -> None:
        self._channels, self._reading, self._entries = source.channels, reading, []
        for key, value in source.settings.items():
            scope, name = _SCOPED.findall(key)[0]
            word = plain(re.sub(rf"[_ /]({HERTZ}|{SECONDS})$", "", name))
            # Rohde & Schwarz number their channels, and give each a name and a "clock".
            word = "samplerate" if word == "clock" and scope.startswith("Ch") else word
            owners = [scope.rstrip("._ "), str(source.settings.get(f"{scope}ChannelName", ""))]
            is_owned = any(channel.belongs_to(owners) for channel in source.channels)
            if not is_owned and isinstance(source, Variables) and re.fullmatch(_LENGTH, word):
                word = "length"  # Among a user's variables, it may count something else.
            self._entries.append((word, owners if is_owned else [], key, value))

    def _stated(self, words: str, channel: Channel) -> dict[str, Any]:
        found = [entry[1:] for entry in self._entries if re.fullmatch(words, entry[0])]
        own = {key: value for owners, key, value in found if channel.belongs_to(owners)}
        is_shared = words in (_RATE, _STEP)  # A structure of parameters may have vectors too.
        return own or {key: value for owners, key, value in found if is_shared or not owners}

    def _text(self, words: str, channel: Channel) -> str:
        return " ".join(map(str, self._stated(words, channel).values())).casefold()

    def _numbers(self, words: str, channel: Channel, unit: str = r"()\D*") -> dict[str, float]:
        """The unit stands after the value or in the key. Its first group is its prefix."""
        numbers = {}
        for key, value in self._stated(words, channel).items():
            found = _QUANTITY.fullmatch(str(value).strip())
            if found and (not found[2] or re.fullmatch(unit, found[2])):
                factor = prefix_factor(found[2] or key, unit)
                number = float(found[1].replace(",", "."))
                numbers[key] = float(f"{number * factor:.12g}") if factor else number
        return numbers

    def _agreed(self, numbers: dict[str, float], outcome: str) -> float:
        """0 if there are none, or they differ."""
        if numbers and not math.isclose(min(numbers.values()), max(numbers.values()), rel_tol=1e-6):
            self._reading.warn(f"{' and '.join(numbers)} differ, so {outcome}")
            return 0.0
        return next(iter(numbers.values()), 0.0)

    def sample_rate(self, picked: list[Channel]) -> float | None:
        """An instrument may state its converter's rate and save fewer samples: times decide."""
        rates: dict[str, float] = {}
        parts = 2 if len(picked) == 1 and self.is_interleaved(picked[0]) else 1
        for channel in picked:
            steps = self._numbers(_STEP, channel, SECONDS)
            rates |= self._numbers(_RATE, channel, HERTZ)
            rates |= {
                key: float(f"{1 / (parts * step):.12g}") for key, step in steps.items() if step
            }
        rates = {key: rate for key, rate in rates.items() if 0 < rate < math.inf}
        stated = self._agreed(rates, "the rate is unknown; give --sample-rate")
        # A complex channel's own times have one value for each sample.
        values = 1 if picked[0].is_complex else parts
        timed = [channel.clock_rate / values for channel in self._channels if channel.clock_rate]
        if timed and math.isclose(min(timed), max(timed), rel_tol=0.01):
            return stated if math.isclose(stated, timed[0], rel_tol=0.01) else timed[0]
        return stated or None

    def check_length(self, picked: list[Channel], found: int) -> None:
        parts = 2 if picked[0].is_complex and self.is_interleaved(picked[0]) else 1

        def promised(words: str) -> int:
            unit = r"()(?i:points|pts|samples)"
            counts = [min(self._numbers(words, each, unit).values(), default=0) for each in picked]
            return int(max(count if count % 1 == 0 else 0 for count in counts)) // parts

        if found < (count := promised(_LENGTH)):
            self._reading.damaged(f"the file is cut short, after {found} of its {count} samples")
        elif found < (count := promised(_VAGUE_LENGTH)):
            self._reading.warn(f"it may be cut short: it has {found} samples and describes {count}")

    def segments(self, channel: Channel) -> float:
        numbered = re.findall(r"seg(?:ment)?(\d+)", " ".join(plain(c.name) for c in self._channels))
        return max([len(set(numbered)), *self._numbers(_SEGMENTS, channel).values()])

    def is_interleaved(self, channel: Channel) -> bool:
        """Whether it is Tektronix's IQ, whose interval and length count I and Q separately.

        In a real channel the two take turns.
        """
        has_span = self._stated(r"iq(span|centerfrequency|rbw|fftlength|windowtype)", channel)
        return bool(has_span) or self._text("waveformtype", channel) == "iq"

    def in_volts(self, blocks: Blocks, picked: list[Channel]) -> Blocks:
        """Codes get the file's own scale, if it has one. It may state one above volts too."""
        heads = np.concatenate([channel.head for channel in picked])
        are_whole = bool(heads.any() and np.array_equal(heads, np.rint(heads)))
        scales = [self._scale(each) if each.scale or are_whole else None for each in picked]
        for vectors in blocks:
            yield [scale.applied(row) if scale else row for row, scale in zip(vectors, scales)]

    def _scale(self, channel: Channel) -> Scale | None:
        reference, gain, origin, offset = (
            self._agreed(self._numbers(words, channel), "neither is applied")
            for words in (_REFERENCE, _GAIN, _ORIGIN, _OFFSET)
        )
        return Scale(reference, gain, origin - offset) if gain else channel.scale

    def from_polar(self, blocks: Blocks, picked: list[Channel]) -> Blocks:
        """Channels of magnitudes and angles become complex ones. Others pass."""
        is_stated = self._text("(data|iq)?format", picked[0]).startswith("polar")
        is_angle = np.array([channel.is_angle for channel in picked])
        is_angle[1::2] |= is_stated and not (is_angle.any() or picked[0].is_complex)
        if is_angle.all() or not is_angle.any():
            return blocks
        size, angle = picked[is_angle.argmin()], picked[is_angle.argmax()]
        size_words, angle_words = (
            f"{part.name} {part.unit} {self._text(f'(y|{words})?units?', part)}".casefold()
            for part, words in ((size, "mag|magnitude|amplitude"), (angle, "phase|angle"))
        )
        is_decibels = re.search(r"db(m|[muµ]?v|fs)?(?![a-z])", size_words)
        is_linear = is_stated or re.search(r"mag|amp|abs|modulus|^r(ho)?\b", size_words)
        is_degrees = re.search("deg|°", angle_words)
        is_radians = is_stated or "rad" in angle_words or all(abs(angle.head) < _LARGEST_RADIANS)
        has_size = is_decibels or (is_linear and not any(size.head < 0))
        if not (has_size and (is_degrees or is_radians) and is_angle.mean() == 0.5):
            raise self._reading.error(
                f"{size.name} and {angle.name} seem to be polar, in units that are not clear; name "
                "them as in 'Magnitude (dB)' and 'Phase (deg)', or choose I and Q with --channels"
            )

        def turned(rows: Array) -> list[Array]:
            sizes = 10 ** (rows[~is_angle] / 20) if is_decibels else rows[~is_angle]
            angles = np.radians(rows[is_angle]) if is_degrees else rows[is_angle]
            return list(sizes * np.exp(1j * angles))

        return (turned(np.array(vectors)) for vectors in blocks)
