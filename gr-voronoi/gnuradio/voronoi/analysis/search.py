"""Finding the SNR at which a scheme reaches a bit or frame error rate."""

from __future__ import annotations

import dataclasses
import itertools
import math

from ..schemes import Scheme
from ..support.arrays import SNR_LIMITS_DB
from .error_rate import shannon_limit_db
from .simulation import Receiver, Simulation
from .tally import Tally

_ROUGH_CODEWORDS = 12
_STRIDE_DB = 2.0
_MOST_UNDECIDED = 4


def frames_for(scheme: Scheme, codewords: int) -> int:
    """About as much work as that many codewords of 64800 bits; with no code, that many frames."""
    coded = sum(
        level.info_bits // level.code.k * level.code.n for level in scheme.levels if level.code
    )
    return max(1, round(codewords * 64800 / (coded or 64800)))


@dataclasses.dataclass(frozen=True)
class Threshold:
    """An estimate, the SNRs at which the error rate was surely above and surely below the target
    (None if the frames ran out first), and every point measured."""

    snr_db: float
    low_db: float | None
    high_db: float | None
    points: dict[float, Tally]


def find_threshold(
    run: Simulation,
    scheme: Scheme,
    receiver: Receiver,
    target: float,
    step_db: float,
    frames: int,
    unit: str = "bit",
) -> Threshold:
    """Bisect with a few frames, then walk in steps of `step_db` until both sides are sure."""
    tallies: dict[float, Tally] = {}
    points: dict[float, Tally] = {}  # The same, counted in the unit.

    def measure(place: int, frames: int, target: float = 0) -> Tally:
        snr_db = round(place * step_db, 6)
        if not SNR_LIMITS_DB[0] <= snr_db <= SNR_LIMITS_DB[1]:
            raise ValueError(
                f"{scheme.name} does not cross that {unit} error rate at any SNR; take another"
            )
        tallies[snr_db] = run.point(scheme, receiver, snr_db, frames, target=target, unit=unit)
        points[snr_db] = tallies[snr_db].of(unit)
        return points[snr_db]

    def is_above(place: int) -> bool:
        return measure(place, min(frames, frames_for(scheme, _ROUGH_CODEWORDS))).ber > target

    stride = math.ceil(_STRIDE_DB / step_db)
    high = round(shannon_limit_db(scheme.rate) / step_db) + stride
    while is_above(high):
        high += stride
    low = high - stride
    while not is_above(low):
        low, high = low - stride, low
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if is_above(middle) else (low, middle)

    sides: dict[int, int] = {}

    def walk(place: int, direction: int) -> int | None:
        """The first place from here on whose error rate is surely on that direction's side."""
        undecided = 0
        for number in itertools.count():
            if place not in sides:
                sides[place] = measure(place, frames, target).side_of(target)
            if sides[place] == -direction:
                break
            undecided += not sides[place]
            is_hopeless = not sides[place] and (
                frames < 10 or not points[round(place * step_db, 6)].errors
            )
            if undecided > _MOST_UNDECIDED or is_hopeless:
                return None
            place += direction * 2 ** max(number - 4, undecided - 2, 0)
        return place

    top = walk(high, 1)
    surely_above = [
        place for place, side in sides.items() if side > 0 and (top is None or place < top)
    ]
    bottom = max(surely_above) if surely_above else walk(low, -1)
    near = {
        round(place * step_db, 6) for place in [*sides, low] if place in sides or bottom is None
    }
    ends = [None if end is None else round(end * step_db, 6) for end in (bottom, top)]
    return Threshold(
        _crossing({snr: points[snr] for snr in sorted(near)}, target), ends[0], ends[1], tallies
    )


def crossing(rates: dict[float, float], target: float) -> float | None:
    """Interpolate the logarithm of the error rate where it last falls through the target."""
    for (left, before), (right, after) in reversed(list(itertools.pairwise(rates.items()))):
        if before > target >= after:
            part = math.log(before / target) / math.log(before / after) if after else 0.5
            return round(left + part * (right - left), 4)
    return None


def _crossing(points: dict[float, Tally], target: float) -> float:
    found = crossing({snr_db: tally.ber for snr_db, tally in points.items()}, target)
    nearest = min(points, key=lambda snr_db: abs(points[snr_db].ber - target))
    return nearest if found is None else found
