"""Where each capture lies on the axis, by the numbers in the files' names.

A wrong axis is a wrong published figure, so a name that can be read in two ways is refused.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class _Axis(NamedTuple):
    """`words` is a pattern for those that may stand before its number."""

    key: str
    words: str
    unit: str


_USUAL = (
    _Axis("osnr_db", "osnr", "db"),
    _Axis("launch_dbm", "launch|power", "dbm"),
    _Axis("distance_km", "distance", "km"),
)
# The digits of dates and of schemes are never the axis.
_OTHER_DIGITS = re.compile(
    r"(?<!\d)(19|20)\d\d([-_.]?)(0\d|1[0-2])\2[0-3]\d(?!\d)"
    r"|(radio|span|linear|qam|e8|bw16|leech|trellis\d+)-\d+(\.5)?(?![a-z\d.,])|\d+-?qam"
)
_NUMBER = re.compile(r"\d+(?:[.,p]\d+)?")
_SIGN = r"(?:[-+mp]|(?:minus|neg|plus)[-_ ]?)?"
# A number that stands alone, and a mark that could be its decimal point.
_WHOLE_PART = r"(?<![a-z\d])[mp]?\d+[-_.,]$"
_OTHER_POWERS = r"(?<![a-z])(rx|prx|rop|received|lo|pump)([-_ ]?power)?[-_= ]?" + _SIGN + "$"
_OTHER_RATIOS = r"(?<![a-z])(att[a-z]*|voa|gain|loss|back-?off|snr)[-_= ]?$"


class _Unclear(Exception):
    """Says why."""


class _Number(NamedTuple):
    """With all the text of the name before it and after it."""

    before: str
    text: str
    after: str

    def has_unit(self, unit: str) -> bool:
        return bool(unit and re.match(rf"[_ ]?{unit}(x\d|(?![a-z]))", self.after))

    def follows(self, words: str) -> bool:
        return bool(re.search(rf"(?<![a-z])({words})(_?dbm?|_?km)?[-_= ]?{_SIGN}$", self.before))

    def leads(self, words: str) -> bool:
        gap = "" if self.before else "[_ ]?"  # In run_2_osnr the 2 is the run's.
        return bool(re.match(rf"{gap}({words})(?![a-z])", self.after))

    @property
    def spelling(self) -> str:
        """With any sign, factor or further digits around it."""
        lead = re.findall(rf"(?:(?<![a-z\d])[mp]?\d+[-_.,]|\d+[x×*])?{_SIGN}$", self.before)[0]
        return lead + self.text + re.findall(r"^(?:[-_.,]\d+(?![\da-z])|x\d+)?", self.after)[0]


def axis_from_names(
    files: Sequence[str], word: str | None
) -> tuple[str, list[float | None]] | None:
    """The column's name, and the number beside this word in each file's name.

    With no word, the first usual one is taken whose number is not the same in all.

    >>> axis_from_names(["qam64_osnr20p5.mat", "qam64_osnr_21.mat"], None)
    ('osnr_db', [20.5, 21.0])
    >>> axis_from_names(["80km_-2dBm.csv", "80km_m1.5dBm.csv"], None)
    ('launch_dbm', [-2.0, -1.5])
    """
    stems = [Path(file).stem.lower().replace("−", "-") for file in files]
    names = [_OTHER_DIGITS.sub("#", stem) for stem in stems]
    if word:
        axis = _axis_called(word)
        values = _values(axis, files, names)
        if all(value is None for value in values):
            raise ValueError(
                f"no capture's name has a number beside {word!r}, as in {word}_20.5.mat; "
                "rename them, or give a --table"
            )
        return axis.key, values
    for axis in _USUAL:
        # What all names spell alike is no axis, however it would be read.
        spellings = {tuple(each.spelling for each in _candidates(axis, name)) for name in names}
        if len(files) == 1 or len(spellings) > 1:
            values = _values(axis, files, names)
            if len({value for value in values if value is not None}) >= min(len(files), 2):
                return axis.key, values
    return None


def _axis_called(word: str) -> _Axis:
    for axis in _USUAL:
        if word.lower() in {axis.key, *axis.words.split("|"), axis.unit} - {"db"}:
            return axis
    return _Axis(word, re.escape(re.sub(r"_(db|dbm|km)$", "", word.lower())), unit="")


def _candidates(axis: _Axis, name: str) -> list[_Number]:
    """The numbers that could be meant: those with the word and the unit, or else with either."""
    numbers = [
        _Number(name[: found.start()], found[0], name[found.end() :])
        for found in _NUMBER.finditer(name)
    ]
    # Many things are in dB, so that unit alone shows no OSNR.
    is_telling = axis.unit != "db" or axis.words in name
    with_unit = [each for each in numbers if is_telling and each.has_unit(axis.unit)]
    behind = [each for each in numbers if each.follows(axis.words)]
    # With another unit it is another quantity, unless the word is the user's own.
    bare = [each for each in behind if not (axis.unit and re.match(r"[a-z](?!\d)", each.after))]
    return (
        [each for each in behind if each in with_unit]
        or list(dict.fromkeys(with_unit + bare))
        or [each for each in numbers if each.leads(axis.words)]
    )


def _values(axis: _Axis, files: Sequence[str], names: Sequence[str]) -> list[float | None]:
    found = [_candidates(axis, name) for name in names]
    # Beside launch2 or launch+2, the hyphen of launch-2 is a sign.
    hyphen_is_sign = any(re.search(r"[a-z+]$", each.before) for own in found for each in own)
    values: list[float | None] = []
    for file, name, candidates in zip(files, names, found):
        try:
            if len(candidates) > 1:
                raise _Unclear(f"{candidates[0].text} and {candidates[1].text} could each be it")
            if not candidates and any(found) and re.search(axis.words, name):
                raise _Unclear("it has no such number, unlike the others")
            values.append(_value(axis, candidates[0], hyphen_is_sign) if candidates else None)
        except _Unclear as why:
            raise ValueError(
                f"the {axis.key} in the name {Path(file).name} is not clear: {why}; rename the "
                "captures as in osnr20.5, launch_-2dBm or 800km, or give --axis or a --table"
            ) from None
    return values


def _value(axis: _Axis, number: _Number, hyphen_is_sign: bool) -> float:
    _check_is_whole_number(axis, number)
    _check_is_of_axis(axis, number)
    value = float(re.sub("[,p]", ".", number.text))
    if axis.unit == "km" and (spans := re.search(r"(\d+)[x×*]$", number.before)):
        value *= int(spans[1])
    return -value if _is_negative(axis, number.before, hyphen_is_sign) else value


def _check_is_whole_number(axis: _Axis, number: _Number) -> None:
    before, text, after = number
    if axis.unit == "km" and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise _Unclear(f"the mark in {text} may separate thousands")
    if text.isdecimal() and len(text) <= 2 and re.search(_WHOLE_PART, before):
        raise _Unclear(f"{text} may be the decimals of the number before it")
    if text.isdecimal() and re.match(rf"[-_.,]\d\d?({axis.unit})?(?![\da-z])|e[-+]?\d", after):
        raise _Unclear(f"what follows {text} may be a part of it")


def _check_is_of_axis(axis: _Axis, number: _Number) -> None:
    before, text, after = number
    if axis.unit == "km" and re.search(r"\d[_ ]?spans?|km[_ ]?[x×*]\d", before + "|" + after):
        raise _Unclear(f"{text} may be the length of one span")
    if axis.unit == "dbm" and re.search(_OTHER_POWERS, before):
        raise _Unclear(f"{text} seems to be another power than the launch power")
    is_beside = number.follows("osnr|sweep|scan|#") or re.match(r"([_ ]?db)?[-_ ]?osnr", after)
    if axis.unit == "db" and (not is_beside or re.search(_OTHER_RATIOS, before)):
        raise _Unclear(f"{text} dB may be something else")


def _is_negative(axis: _Axis, before: str, hyphen_is_sign: bool) -> bool:
    if re.search(r"(minus|neg)[-_ ]?$", before):
        return True
    if axis.unit == "km":
        return False
    if re.search(rf"(^|[-_= ])-$|(^|[^a-z]|{axis.words})m$", before):
        return True
    if not before.endswith("-") or axis.unit == "db":  # An OSNR is hardly ever negative.
        return False
    if not hyphen_is_sign:
        raise _Unclear("its hyphen may be a minus sign")
    return True
