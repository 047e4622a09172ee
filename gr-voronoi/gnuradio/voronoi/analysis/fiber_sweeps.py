"""`ber`, `threshold` and `rates` over a fiber link, where launch power takes the SNR's place."""

from __future__ import annotations

import bisect
import dataclasses
import hashlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import constellations
from ..channels.gn_model import GnModel
from ..channels.link import FiberLink
from ..channels.units import LAUNCH_LIMITS_DBM
from ..constellations import Constellation
from ..constellations.constellation import ConstellationRecipe
from ..constellations.labeling import split_levels
from ..constellations.shaped_qam import ShapedQam
from ..files.plots import Curve, Panel
from ..files.results import Results
from ..links.fiber_link import PeriodicLink
from ..schemes import Scheme
from ..support.arrays import SNR_LIMITS_DB
from .error_rate import shannon_limit_db
from .fiber_runs import (
    SSFM_FRAMES,
    Job,
    block_generator,
    fiber_channel,
    journalled,
    launch_list,
    link_fields,
    need_on_fiber,
    noise_of,
    send_frames,
    snr_of,
)
from .information import Estimate, Rates, information_rates, rate_moments
from .reach import need_on_awgn, rough_need_db
from .simulation import Simulation
from .sweeps import (
    Channel,
    Snrs,
    _budget,
    counted,
    described,
    error_curve,
    error_panel,
    rate_curves,
    rates_fields,
    split_options,
)

_LAUNCH_AXIS = "Launch power, dBm"


def _powers(model: GnModel, launches: list[float] | None) -> list[float]:
    return launches or [model.best_launch_dbm]


def _model_snr_db(model: GnModel, launch_dbm: float) -> float:
    model._warn_if_too_high(launch_dbm)
    return round(float(np.clip(model._snr_db(launch_dbm), *SNR_LIMITS_DB)), 4)


def _launched(model: GnModel, launch_dbm: float | None) -> dict[str, float | None]:
    osnr_db = math.inf if launch_dbm is None else model._osnr_db(launch_dbm)
    return {"launch_dbm": launch_dbm, "osnr_db": None if math.isinf(osnr_db) else round(osnr_db, 4)}


def ber(
    signals: Sequence[Scheme],
    channel: Channel,
    launch_dbm: Snrs | None,
    errors: int,
    frames: int | None,
    options: dict[str, Any],
) -> Results:
    (kind, link), launches = fiber_channel(channel), launch_list(launch_dbm)
    models = [GnModel(link, signal) for signal in signals]
    powers = [_powers(model, launches) for model in models]
    frames = SSFM_FRAMES if frames is None and kind == "ssfm" else frames
    budgets = [_budget(signal, frames) for signal in signals]
    receiver, run = split_options(options)
    rows, curves = [], []
    with run:
        for signal, model, own, budget in zip(signals, models, powers, budgets):
            for dbm in own:
                if kind == "gn":
                    snr_db = _model_snr_db(model, dbm)
                    tally = run.point(signal, receiver, snr_db, budget, errors=errors)
                else:
                    job = Job(signal._recipe, receiver, link, dbm)
                    outcome = send_frames(run, signal, job, budget, errors)
                    snr_db, tally = round(outcome.snrs()[0][0], 4), outcome.tallies[0]
                stop = "errors" if tally.amounts_to(errors) else "frames"
                row = {**described(signal), **_launched(model, dbm), **counted(snr_db, tally)}
                rows.append({**row, "frame_budget": budget, "stopped_on": stop})
                run.tell(f"{signal.name} at {dbm:g} dBm: BER {tally.ber:.3g}")
            curves.append(error_curve(signal.name, rows[-len(own) :], axis="launch_dbm"))
        panel = dataclasses.replace(error_panel(curves), x_label=_LAUNCH_AXIS)
        parameters = {**link_fields(kind, link), **vars(receiver), "error_goal": errors}
        return run.finish("ber", parameters, rows, [panel])


def least_launch(model: GnModel, needed_db: float | None) -> float | None:
    """To 0.01 dB; None if no power gives that SNR."""
    if needed_db is None:
        return None
    powers = range(round(100 * LAUNCH_LIMITS_DBM[0]), round(100 * model.best_launch_dbm) + 1)
    place = bisect.bisect_left(powers, needed_db, key=lambda power: model._snr_db(power / 100))
    return powers[place] / 100 if place < len(powers) else None


def threshold(
    signals: Sequence[Scheme],
    channel: Channel,
    goal: tuple[float, str],
    step_db: float,
    frames: int | None,
    options: dict[str, Any],
) -> Results:
    """The split-step fiber runs at the model's answer, which is then moved by what it measures."""
    kind, link = fiber_channel(channel)
    models = [GnModel(link, signal) for signal in signals]
    bests = [model.best_launch_dbm for model in models]
    receiver, run = split_options(options)
    rows, curves = [], []
    with run:
        for signal, model, best in zip(signals, models, bests):
            shift_db = 0.0
            if kind == "gn":
                need = need_on_awgn(run, signal, receiver, goal, step_db, frames)
            else:
                guess_db = rough_need_db(run, signal, receiver, goal)
                least = least_launch(model, guess_db)
                job = Job(signal._recipe, receiver, link, best if least is None else least)
                count = frames or SSFM_FRAMES
                need, outcome = need_on_fiber(run, signal, job, goal, guess_db, step_db, count)
                shift_db = outcome.snrs()[0][0] - model._snr_db(job.launch_dbm)
            snrs = (need.snr_db, need.snr_low_db, need.snr_high_db)
            dbm, low, high = (
                least_launch(model, None if db is None else db - shift_db) for db in snrs
            )
            gap = None if snrs[0] is None else round(snrs[0] - shannon_limit_db(signal.rate), 4)
            rows.append(
                {
                    **described(signal),
                    **dict(zip(("snr_db", "snr_low_db", "snr_high_db"), snrs)),
                    "gap_to_shannon_db": gap,
                    **_launched(model, dbm),
                    "launch_low_dbm": low,
                    "launch_high_dbm": high,
                    "points": [counted(*point) for point in need.points.items()],
                }
            )
            axis = [best + db / 2 for db in range(-20, 9)]
            curves.append(Curve(signal.name, axis, [model._snr_db(x) + shift_db for x in axis]))
        found = [row for row in rows if row["launch_dbm"] is not None]
        x, y = ([row[key] for row in found] for key in ("launch_dbm", "snr_db"))
        panel = Panel(_LAUNCH_AXIS, "SNR, dB", [*curves, Curve("Threshold", x, y, has_line=False)])
        goals = {f"target_{goal[1][0]}er": goal[0], "precision_db": step_db}
        parameters = {**link_fields(kind, link), **vars(receiver), **goals}
        return run.finish("threshold", parameters, rows, [panel])


def _identity(points: Constellation) -> str:
    law = points._probabilities.tolist() if isinstance(points, ShapedQam) else ""
    return f"{points._recipe.base}{points._recipe.keys}{law}"


def block_rates(
    source: ConstellationRecipe | ShapedQam,
    labeling: str,
    link: FiberLink,
    launch_dbm: float,
    symbols: int,
    seed: int,
    block: int,
) -> tuple[float, list[list[float]]]:
    """A task: the block's noise, and the `rate_moments` of up to `symbols` of it."""
    points = source if isinstance(source, ShapedQam) else constellations.build(source)
    labels, half = points._labeling(labeling), points.dimension // 2
    carrier = PeriodicLink(link, points.dimension, half)
    fingerprint = hashlib.sha256(_identity(points).encode()).hexdigest()[:16]
    generator = block_generator(seed, fingerprint, launch_dbm, block)
    bits = generator.integers(0, 2, (carrier.symbols // half, points.bits_per_point), np.uint8)
    sent = labels.modulate(split_levels(bits, labels.level_bits))
    if isinstance(points, ShapedQam):  # Its rates need no bits.
        sent = points._drawn(generator.random(2 * len(sent)))
    (received,) = carrier.cross(sent, launch_dbm, int(generator.integers(2**63)))
    noise = 10 ** (-snr_of(noise_of(received, sent)) / 10)
    count = min(-(-symbols // half), len(received) // half)
    used = slice(count * half)
    moments = rate_moments(
        points, labeling, bits[:count], sent[used], received[used], noise, generator
    )
    return noise, moments.tolist()


def _split_step_rates(
    run: Simulation, points: Constellation, labeling: str, link: FiberLink, dbm: float, symbols: int
) -> tuple[float, Rates]:
    """Those of a receiver that takes the noise to be white and Gaussian, which is a lower bound."""
    link._steps(dbm)  # Warns here, where the user sees it.
    recipe = dataclasses.replace(points._recipe, generator_file="")
    each = PeriodicLink(link, points.dimension, points.dimension // 2).delivered
    blocks = -(-symbols // each)
    source = points if isinstance(points, ShapedQam) else recipe
    call = (source, labeling, link, dbm, max(-(-symbols // blocks), 2000), run.seed)
    key = ["ssfm rates", _identity(points), labeling, link.name, *call[3:]]
    calls = ((*call, block) for block in range(blocks))
    noises, parts = zip(*journalled(run, key, block_rates, calls))
    moments = np.sum(parts, axis=0)
    count = moments[0, 0]
    means = moments[0, 2:] / count
    errors = np.sqrt(np.maximum(moments.diagonal()[2:] / count - means**2, 0) / count)
    mi, gmi, multistage, *levels = map(Estimate, means.tolist(), errors.tolist())
    return round(snr_of(float(np.mean(noises))), 4), Rates(mi, gmi, multistage, levels)


def rates(
    pairs: Sequence[tuple[Constellation, str]],
    channel: Channel,
    launch_dbm: Snrs | None,
    symbols: int,
    options: dict[str, Any],
) -> Results:
    (kind, link), launches = fiber_channel(channel), launch_list(launch_dbm)
    models = [GnModel(link, points) for points, _ in pairs]
    powers = [_powers(model, launches) for model in models]
    rows, curves = [], []
    with Simulation(**options) as run:
        for (points, labeling), model, own in zip(pairs, models, powers):
            for dbm in own:
                if kind == "gn":
                    snr_db = _model_snr_db(model, dbm)
                    found = information_rates(run, points, labeling, snr_db, symbols)
                else:
                    snr_db, found = _split_step_rates(run, points, labeling, link, dbm, symbols)
                fields = rates_fields(run, points, labeling, snr_db, found)
                rows.append({**fields, **_launched(model, dbm)})
            curves += rate_curves(rows[-len(own) :], "launch_dbm")
        parameters = {**link_fields(kind, link), "symbols": symbols, "rate": None}
        panel = Panel(_LAUNCH_AXIS, "Bits per symbol", curves)
        return run.finish("rates", parameters, rows, [panel])
