"""Error rates, thresholds and information rates of schemes: what the commands call."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..constellations import Constellation, constellation
from ..files.plots import Curve, Panel
from ..files.results import Results
from ..schemes import Scheme, has_kind, scheme
from ..schemes.recipe import MatrixCode
from ..support.arrays import checked_count, checked_snr_db
from ..support.names import one_of
from .allocation import capacity_rule
from .error_rate import TARGET_BER, shannon_limit_db
from .information import Rates, check_measurable, information_rates
from .search import find_threshold, frames_for
from .simulation import Receiver, Simulation
from .tally import Tally, expected_burst

Schemes = str | Scheme | Iterable[str | Scheme]
Snrs = float | str | Iterable[float]
Channel = str | tuple[str, Any]

_CODEWORDS = 1500
# Expected at the target. With none in half as many frames, a point is surely below it.
_FRAME_ERRORS = 10
_MOST_FRAMES = 10**9
_MOST_AUTOMATIC_FRAMES = 10**6
_MOST_SNRS = 1000


def snr_list(snr_db: Snrs) -> list[float]:
    """From a number, a list, or text such as "16:18:0.25" (ends included) or "16,17.5"."""
    return number_list(snr_db, "SNR", "16:18:0.25", checked_snr_db)


def number_list(
    given: Snrs, what: str, example: str, checked: Callable[[float], float]
) -> list[float]:
    values: list[Any] = []
    for part in given.split(",") if isinstance(given, str) else ():
        try:
            start, *rest = map(float, part.split(":"))
            stop, step = (*rest, 1.0)[:2] if rest else (start, 1.0)
            count = math.floor((stop - start) / step + 1e-9) + 1 if len(rest) < 3 else 0
        except (ValueError, ArithmeticError):
            count = 0
        if not 0 < count <= _MOST_SNRS:
            raise ValueError(
                f"{part!r} is no {what} or range of up to {_MOST_SNRS}; write FIRST:LAST:STEP, "
                f"as in {example}"
            )
        values += [start + step * index for index in range(count)]
    if not isinstance(given, str):
        values = list(given) if isinstance(given, Iterable) else [given]
    if not 0 < len(values) <= _MOST_SNRS:
        raise ValueError(f"give 1 to {_MOST_SNRS} {what}s, not {len(values)}")
    return list(dict.fromkeys(round(checked(value), 6) for value in values))


def _is_fiber(channel: Channel, snr_db: object = None, launch_dbm: object = None) -> bool:
    """Whether the channel is a fiber link, once sure that the values swept suit it."""
    is_fiber = not isinstance(channel, str) or (
        one_of("channel", channel.partition(":")[0], ["awgn", "gn", "ssfm"]) != "awgn"
    )
    if is_fiber and snr_db is not None:
        raise ValueError("a fiber link sets its own SNR; give launch powers instead, or nothing")
    if not is_fiber and (launch_dbm is not None or ":" in channel):
        raise ValueError("a launch power or a link needs a fiber: give the channel gn or ssfm")
    return is_fiber


def _listed(names: Any) -> list[Any]:
    items = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if not items:
        raise ValueError("give at least one scheme")
    return items


def split_options(options: dict[str, Any]) -> tuple[Receiver, Simulation]:
    """A receiver from its options, and a run from the others."""
    own = {key: options.pop(key) for key in ("receiver", *vars(Receiver())) if key in options}
    return Receiver.named(**own), Simulation(**options)


def described(link: Scheme) -> dict[str, Any]:
    """What a row says of its scheme, with enough to recognise any file that it read."""
    recipe = link._recipe
    digests = [code.digest for code in recipe.codes if isinstance(code, MatrixCode)]
    files = {"generator": recipe.constellation.generator, "alist_digests": digests}
    return {
        "scheme": link.name,
        "bits_per_symbol": link.rate,
        **{key: value for key, value in files.items() if value},
    }


def counted(snr_db: float, tally: Tally) -> dict[str, Any]:
    low, high = tally.interval()
    by_frame = tally.of("frame")
    counts = {
        key: getattr(tally, key) for key in ("errors", "frames", "frame_errors", "failed_frames")
    }
    return {
        "snr_db": snr_db,
        "ber": tally.ber,
        "ber_low": low,
        "ber_high": high,
        "bits": tally.frames * tally.frame_bits,
        **counts,
        **dict(zip(("fer", "fer_low", "fer_high"), (by_frame.ber, *by_frame.interval()))),
    }


def error_curve(
    label: str, rows: Iterable[dict[str, Any]], rate: str = "ber", axis: str = "snr_db"
) -> Curve:
    ordered = sorted(rows, key=lambda row: row[axis])
    x, y, low, high = (
        [row[key] for row in ordered] for key in (axis, rate, f"{rate}_low", f"{rate}_high")
    )
    return Curve(label, x, y, low, high)


def error_panel(curves: Sequence[Curve], title: str = "", unit: str = "bit") -> Panel:
    return Panel("SNR, dB", f"{unit.title()} error rate", curves, title, is_log=True)


def ber(
    schemes: Schemes,
    snr_db: Snrs | None = None,
    *,
    channel: Channel = "awgn",
    launch_dbm: Snrs | None = None,
    errors: int = 100,
    frames: int | None = None,
    **options: Any,
) -> Results:
    """The bit error rate of each scheme at each SNR, with a 95 % confidence interval.

    If it is interrupted, the same call takes up the finished points again.

    Args:
        snr_db: a number, a list, or text such as "16:18:0.25".
        channel: "awgn", or a fiber's model and link, as in "gn:standard" or "ssfm:mirani:spans=20".
        launch_dbm: over a fiber, these take the SNRs' place. By default the best one.
        errors: a point ends when its count is as precise as this many independent errors.
        frames: or after this many frames; by default the work of 1500 long codewords.
        seed: the same seed gives the same counts on any number of workers. The default is 1.
        receiver: "default", or "paper" for that of Li et al.
        llr, algorithm, max_iterations, detector: change the receiver, as in `Scheme.decode`.
        workers: local processes, by default one for each core; 0 works without Dask.
        scheduler: in their place, the address of a Dask scheduler, or a Dask client or cluster.
        output, plot: files to write at the end, as by `Results.save` and `Results.plot`.
        progress: show it on stderr; by default only on a terminal.
    """
    links = [scheme(name) for name in _listed(schemes)]
    errors = checked_count(errors, "errors", 1, 2**53)
    if _is_fiber(channel, snr_db, launch_dbm):
        from . import fiber_sweeps

        return fiber_sweeps.ber(links, channel, launch_dbm, errors, frames, options)
    if snr_db is None:
        raise ValueError("give SNRs, as in --snr 16:18:0.25, or a fiber as the channel")
    snrs = snr_list(snr_db)
    budgets = [_budget(link, frames) for link in links]
    receiver, run = split_options(options)
    rows, curves = [], []
    with run:
        for link, budget in zip(links, budgets):
            for snr in snrs:
                tally = run.point(link, receiver, snr, budget, errors=errors)
                stop = "errors" if tally.amounts_to(errors) else "frames"
                rows.append(
                    {
                        **described(link),
                        **counted(snr, tally),
                        "frame_budget": budget,
                        "stopped_on": stop,
                    }
                )
                run.tell(f"{link.name} at {snr:g} dB: BER {tally.ber:.3g} in {tally.frames} frames")
            curves.append(error_curve(link.name, rows[-len(snrs) :]))
        return run.finish(
            "ber",
            {"channel": "awgn", **vars(receiver), "error_goal": errors},
            rows,
            [error_panel(curves)],
        )


def _budget(link: Scheme, frames: int | None, target: float = 1.0, unit: str = "bit") -> int:
    if frames is not None:
        return checked_count(frames, "frames", 1, _MOST_FRAMES)
    # Enough to rule out a failed frame, or to count errors with no code.
    needed = math.ceil(max(12 * expected_burst(link), 3000) / (target * link.info_bits))
    if unit == "frame":
        needed = math.ceil(_FRAME_ERRORS / target)
    if needed > _MOST_AUTOMATIC_FRAMES:
        raise ValueError(
            f"a {unit} error rate of {target:g} needs about {needed:.0e} frames of {link.name} "
            "at each SNR; take a higher one, or set the number of frames yourself"
        )
    return max(frames_for(link, _CODEWORDS), needed)


def checked_goal(ber: float, fer: float | None, precision_db: float) -> tuple[float, str]:
    """The error rate to reach, and what it counts: "bit" or "frame"."""
    if fer is not None and ber != TARGET_BER:
        raise ValueError("give a bit error rate or a frame error rate to reach, not both")
    target, unit = (ber, "bit") if fer is None else (fer, "frame")
    if not (isinstance(target, numbers.Real) and 0 < target < 0.4):
        raise ValueError(
            f"the {unit} error rate must be a number between 0 and 0.4, not {target!r}"
        )
    if not (isinstance(precision_db, numbers.Real) and 0.001 <= precision_db <= 1):
        raise ValueError(f"the precision must be from 0.001 to 1 dB, not {precision_db!r}")
    return float(target), unit


def threshold_row(
    run: Simulation,
    link: Scheme,
    receiver: Receiver,
    target: float,
    precision_db: float,
    frames: int | None,
    unit: str = "bit",
) -> dict[str, Any]:
    budget = _budget(link, frames, target, unit)
    found = find_threshold(run, link, receiver, target, precision_db, budget, unit)
    is_open = found.low_db is None or found.high_db is None
    run.tell(f"{link.name}: {found.snr_db:.2f} dB" + ", with too few frames to be sure" * is_open)
    return {
        **described(link),
        "snr_db": found.snr_db,
        "snr_low_db": found.low_db,
        "snr_high_db": found.high_db,
        "gap_to_shannon_db": round(found.snr_db - shannon_limit_db(link.rate), 4),
        "frame_budget": budget,
        "points": [counted(*point) for point in sorted(found.points.items())],
    }


def threshold(
    schemes: Schemes,
    *,
    channel: Channel = "awgn",
    ber: float = TARGET_BER,
    fer: float | None = None,
    precision_db: float = 0.02,
    frames: int | None = None,
    **options: Any,
) -> Results:
    """The SNR at which each scheme reaches the bit error rate `ber`, or the frame error rate `fer`.

    A frame error is a frame with any wrong information bit.

    A row's `snr_low_db` and `snr_high_db` are the nearest SNRs, in steps of `precision_db`, at
    which the error rate was surely above and surely below. Each is None if `frames`, the most at
    one SNR, did not suffice. Over a fiber, `launch_dbm` is the least power that gives that SNR, or
    None if none does. The other options are those of `ber`.
    """
    links = [scheme(name) for name in _listed(schemes)]
    target, unit = checked_goal(ber, fer, precision_db)
    key = f"{unit[0]}er"
    for link in links:
        _budget(link, frames, target, unit)
    if _is_fiber(channel):
        from . import fiber_sweeps

        goal = (target, unit)
        return fiber_sweeps.threshold(links, channel, goal, float(precision_db), frames, options)
    receiver, run = split_options(options)
    with run:
        rows = [
            threshold_row(run, link, receiver, target, float(precision_db), frames, unit)
            for link in links
        ]
        curves = [
            error_curve(
                row["scheme"],
                (point for point in row["points"] if abs(point["snr_db"] - row["snr_db"]) < 0.5),
                key,
            )
            for row in rows
        ]
        parameters = {
            "channel": "awgn",
            **vars(receiver),
            f"target_{key}": target,
            "precision_db": float(precision_db),
        }
        return run.finish("threshold", parameters, rows, [error_panel(curves, unit=unit)])


def _labelled(name: str | Scheme | Constellation) -> tuple[Constellation, str]:
    """A scheme's constellation and labeling. A bare constellation has Gray labels."""
    if isinstance(name, Scheme) or (isinstance(name, str) and has_kind(name)):
        link = scheme(name)
        return link.constellation, link._recipe.labeling
    return constellation(name), "gray"


def rates(
    schemes: Any,
    snr_db: Snrs | None = None,
    *,
    channel: Channel = "awgn",
    launch_dbm: Snrs | None = None,
    rate: float | None = None,
    symbols: int = 40_000,
    **options: Any,
) -> Results:
    """Information rates in bits per symbol, each with its standard error under `<key>_error`.

    Rows have `mi`, `gmi`, `levels` (each given the earlier ones) and their sum `multistage`. Only
    a scheme's constellation and labels matter, so a constellation's name will do for Gray labels.

    Args:
        rate: in place of `snr_db`, apply the capacity rule. The row is then at the SNR where the
            coded levels' MIs give this rate, and `codes` are the DVB-S2 codes nearest to them.
        symbols: simulated at each SNR.
        channel, launch_dbm, seed, workers, scheduler, output, plot, progress: as in `ber`.
    """
    is_fiber = _is_fiber(channel, snr_db, launch_dbm)
    if is_fiber and rate is not None:
        raise ValueError("the capacity rule works over AWGN; leave out the rate or the channel")
    if not is_fiber and (snr_db is None) == (rate is None):
        raise ValueError("give either SNRs (--snr), or a rate to share among the levels (--rate)")
    if rate is not None and not (isinstance(rate, numbers.Real) and 0 < rate < 64):
        raise ValueError(f"the rate must be a positive number of bits per symbol, not {rate!r}")
    pairs, snrs = (
        [_labelled(name) for name in _listed(schemes)],
        [] if snr_db is None else snr_list(snr_db),
    )
    symbols = checked_count(symbols, "symbols", 1, 10**9)
    for points, _ in pairs:
        check_measurable(points)
    if is_fiber:
        from . import fiber_sweeps

        return fiber_sweeps.rates(pairs, channel, launch_dbm, symbols, options)
    rows, curves = [], []
    with Simulation(**options) as run:
        for points, labeling in pairs:
            extra: dict[str, str] = {}
            if rate is not None:
                snr, codes = capacity_rule(run, points, labeling, rate, symbols)
                snrs, extra = [round(snr, 3)], {"codes": ",".join(codes)}
            own = [{**rates_row(run, points, labeling, snr, symbols), **extra} for snr in snrs]
            curves += rate_curves(own, "snr_db")
            rows += own
        axis = sorted({row["snr_db"] for row in rows})
        curves.append(Curve("Capacity", axis, [capacity(snr) for snr in axis]))
        parameters = {
            "channel": "awgn",
            "symbols": symbols,
            "rate": None if rate is None else float(rate),
        }
        return run.finish("rates", parameters, rows, [Panel("SNR, dB", "Bits per symbol", curves)])


def rate_curves(rows: Sequence[dict[str, Any]], axis: str) -> list[Curve]:
    keys = ("mi", "gmi", "multistage")[: 2 + (len(rows[0]["levels"]) > 1)]
    label, x = "{constellation}, {labeling}".format(**rows[0]), [row[axis] for row in rows]
    return [Curve(f"{label}: {key}", x, [row[key] for row in rows]) for key in keys]


def capacity(snr_db: float) -> float:
    return float(np.log2(1 + 10 ** (snr_db / 10)))


def rates_row(
    run: Simulation, points: Constellation, labeling: str, snr_db: float, symbols: int
) -> dict[str, Any]:
    found = information_rates(run, points, labeling, snr_db, symbols)
    return rates_fields(run, points, labeling, snr_db, found)


def rates_fields(
    run: Simulation, points: Constellation, labeling: str, snr_db: float, found: Rates
) -> dict[str, Any]:
    row: dict[str, Any] = {"constellation": points.name, "labeling": labeling, "snr_db": snr_db}
    for key in ("mi", "gmi", "multistage"):
        row[key], row[f"{key}_error"] = getattr(found, key)
    row["levels"], row["levels_error"] = map(list, zip(*found.levels))
    run.tell(f"{points.name} at {snr_db:g} dB: MI {row['mi']:.3f}")
    generator = {"generator": points._recipe.generator} if points._recipe.generator else {}
    return {**row, "capacity": capacity(snr_db), **generator}
