"""Which of a file's channels are I and Q of which polarisation."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from ...support.names import listed
from .source import Channel, Reading

# What is left of the names once their common start and end are gone, in the order wanted.
_PARTS = [("i", "q"), ("re", "im"), ("real", "imag"), ("real", "imaginary"), ("r", "i")]
_PARTS += [("inphase", "quadrature")]
_POLARISATIONS = [("x", "y"), ("h", "v")]
_FOURS = [
    tuple(form.format(axis, part) for axis in axes for part in parts)
    for axes in _POLARISATIONS
    for parts in _PARTS
    for form in ("{0}{1}", "{1}{0}")
]
# A variable this many times shorter than the longest holds taps or a constellation.
_MINOR = 64


def plain(name: str) -> str:
    """A name without its unit, case and punctuation.

    >>> plain("CH 1 (V)")
    'ch1'
    """
    return re.sub(r"[\W_]", "", re.sub(r"\(.*?\)|\[\D*?\]", "", name).casefold())


def chosen(
    channels: list[Channel], wanted: str | Sequence[str | int] | None, reading: Reading
) -> list[int]:
    """Indices of one or two complex channels, or of one, two or four real ones."""
    if wanted is None:
        return _evident(channels, reading)
    words = wanted.split(",") if isinstance(wanted, str) else wanted
    picks = [index for word in words for index in _named(channels, str(word).strip(), reading)]
    if len(set(picks)) < len(picks):
        raise reading.error("--channels names a channel twice; name each once")
    if not _fits([channels[index] for index in picks]):
        raise reading.error(
            "--channels takes one or two complex channels, or two or four real ones, all of one "
            f"length, but got {_described([channels[index] for index in picks])}"
        )
    return picks


def _named(channels: list[Channel], word: str, reading: Reading) -> list[int]:
    for spell in (str, plain):
        alone = [i for i, channel in enumerate(channels) if spell(channel.name) == spell(word)]
        if len(alone) == 1:
            return alone
        rows = [i for i, channel in enumerate(channels) if spell(channel.variable) == spell(word)]
        if spell(word) and len({channels[i].variable for i in rows}) == 1:
            return [i for i in rows if channels[i].is_signal] or rows
    if word.isdecimal() and 1 <= int(word) <= len(channels):
        return [int(word) - 1]
    raise reading.error(
        f"no single channel is called {word!r}; give --channels names or positions from 1 "
        f"among {_described(channels)}"
    )


def _fits(channels: list[Channel]) -> bool:
    kinds = {(channel.is_complex, channel.length) for channel in channels}
    return len(kinds) == 1 and len(channels) in ((1, 2) if channels[0].is_complex else (1, 2, 4))


def _evident(channels: list[Channel], reading: Reading) -> list[int]:
    if not channels:
        raise reading.error("it holds no vector of samples")
    longest = max((channel.length or 0 for channel in channels if channel.is_signal), default=0)
    picks = [
        index
        for index, channel in enumerate(channels)
        if channel.is_signal and (channel.length or 0) * _MINOR >= longest
    ]
    signals = [channels[index] for index in picks]
    if _fits(signals):
        order = _order([plain(channel.name) for channel in signals], signals[0].is_complex)
        if order:
            return [picks[place] for place in order]
        is_polar = any(re.match("phase|angle|arg", plain(channel.name)) for channel in signals)
        if len({channel.variable for channel in signals}) == 1 and not is_polar:
            return picks
    examples = signals or channels
    example = ",".join(channel.name for channel in examples[: 1 if examples[0].is_complex else 2])
    raise reading.error(
        f"it is not clear which of {_described(channels)} is the signal; name I and Q, or a "
        f"complex channel, for each polarisation with --channels, as in --channels {example!r}"
    )


def _order(names: list[str], is_complex: bool) -> list[int] | None:
    """The order that the names themselves give, if any.

    >>> _order(["rxq", "rxi"], False), _order(["tx", "rx"], True)
    ([1, 0], None)
    """
    start = len(os.path.commonprefix(names))  # noqa: RUF071
    end = len(os.path.commonprefix([name[start:][::-1] for name in names]))  # noqa: RUF071
    cores = [name[start : len(name) - end] for name in names]
    for roles in _POLARISATIONS if is_complex else [*_PARTS, *_POLARISATIONS, *_FOURS]:
        if sorted(cores) == sorted(roles):
            return [cores.index(role) for role in roles]
    if not is_complex and all(core.isdecimal() for core in cores):
        return sorted(range(len(cores)), key=lambda place: int(cores[place]))
    return None


def _described(channels: list[Channel]) -> str:
    words = [
        f"{channel.name} ({f'{channel.length} ' if channel.length else ''}"
        f"{'complex' if channel.is_complex else 'real'})"
        for channel in channels
    ]
    return listed([*words[:16], f"{len(words) - 16} more"] if words[16:] else words or ["none"])
