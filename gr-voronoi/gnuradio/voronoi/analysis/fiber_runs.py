"""Sending frames through the split-step fiber, a periodic block to a task."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Callable, Generator, Iterable
from typing import Any

import numpy as np

from .. import schemes
from ..channels.gn_model import warn_of_omissions
from ..channels.link import FiberLink, fiber_link
from ..channels.split_step import keyed_generator
from ..channels.units import checked_launch_dbm
from ..links.fiber_link import PeriodicLink
from ..schemes import Scheme
from ..schemes.recipe import Recipe
from ..support.arrays import SNR_LIMITS_DB, Symbols
from ..support.names import one_of
from .search import crossing
from .simulation import Receiver, Simulation
from .sweeps import Channel, Snrs, number_list
from .tally import Tally, expected_burst

# The default at one launch power. A frame costs about 0.03 s for each span of the standard link.
SSFM_FRAMES = 100
_WINDOW_DB, _WIDE_DB, _WIDE_STEP_DB = 0.6, 6.0, 0.25


def fiber_channel(channel: Channel) -> tuple[str, FiberLink]:
    """The model and the link, from text such as "ssfm:mirani:spans=20", or from the pair."""
    if isinstance(channel, str):
        name, _, text = channel.partition(":")
        channel = (name, text or "standard")
    if not (isinstance(channel, (tuple, list)) and len(channel) == 2):
        raise ValueError(f"a channel is text such as 'gn:standard', or ('gn', link): {channel!r}")
    model, link = one_of("fiber model", channel[0], ["gn", "ssfm"]), fiber_link(channel[1])
    if model == "gn":
        warn_of_omissions(link)
    return model, link


def launch_list(launch_dbm: Snrs | None) -> list[float] | None:
    if launch_dbm is None:
        return None
    return number_list(launch_dbm, "launch power", "-4:2:0.5", checked_launch_dbm)


def link_fields(model: str, link: FiberLink) -> dict[str, Any]:
    """For a result's parameters."""
    return {"channel": f"{model}:{link.name}", "link": link._keys()}


def noise_of(received: Symbols, sent: Symbols) -> float:
    return float(np.mean(np.abs(received - sent[: len(received)]) ** 2, dtype=float))


def snr_of(noise: float) -> float:
    """In dB, within the range that receivers take."""
    return float(np.clip(-10 * math.log10(max(noise, 1e-30)), *SNR_LIMITS_DB))


def block_generator(seed: int, fingerprint: str, launch_dbm: float, block: int) -> Any:
    return keyed_generator(seed, int(fingerprint, 16), round(launch_dbm * 1e6) % 2**32, block)


def _carrier(scheme: Scheme, link: FiberLink) -> PeriodicLink:
    return PeriodicLink(link, scheme.constellation.dimension, scheme.symbols)


@dataclasses.dataclass(frozen=True)
class Job:
    """What the blocks of one launch power share.

    Attributes:
        levels: SNRs, from the highest. For each, the noise found after the span of the nearest SNR
            is scaled to it, which keeps that noise's shape and correlations. With none, frames
            are decoded as they leave the last span.
        first_tap: the receiver runs after this span and each later one.
        least_spans: stop after this span, or a later one, once every level is passed.
    """

    recipe: Recipe
    receiver: Receiver
    link: FiberLink
    launch_dbm: float
    levels: tuple[float, ...] = ()
    first_tap: int | None = None
    least_spans: int = 1


def cross_block(job: Job, seed: int, block: int) -> dict[str, Any]:
    """A task: the noise after each tapped span, and for each level its frames' errors."""
    scheme = schemes.build(job.recipe)
    carrier = _carrier(scheme, job.link)
    generator = block_generator(seed, job.recipe.fingerprint, job.launch_dbm, block)
    frames = carrier.delivered // scheme.symbols
    shape = (-(-carrier.symbols // scheme.symbols), scheme.info_bits)
    bits = generator.integers(0, 2, shape, np.uint8)
    sent = scheme.encode(bits)[: carrier.symbols]
    whole = sent[: frames * scheme.symbols]

    def errors(received: Symbols, snr_db: float) -> list[tuple[int, bool]]:
        decoded, reports = scheme._receive(received, *job.receiver.at(snr_db))
        wrong = (decoded.reshape(frames, -1) != bits[:frames]).sum(axis=1).tolist()
        return [(count, report.has_failed) for count, report in zip(wrong, reports)]

    last = job.link.fiber.spans
    noises: list[float] = []
    counts: list[list[tuple[int, bool]]] = []
    taps = carrier.cross(sent, job.launch_dbm, int(generator.integers(2**63)), job.first_tap)
    for span, received in enumerate(taps, job.first_tap or last):
        noises.append(noise_of(received, sent))
        snr_db, received = snr_of(noises[-1]), received[: len(whole)]
        if not job.levels:
            counts.append(errors(received, snr_db))
            continue
        halfway = -math.inf if span == last else snr_db - 5 * math.log10(1 + 1 / span)
        for level in job.levels[len(counts) :]:
            if level >= halfway:
                scale = np.float32(10 ** ((snr_db - level) / 20))
                counts.append(errors(whole + scale * (received - whole), level))
        if snr_db < job.levels[-1] and span >= job.least_spans:
            break
    return {"noises": noises, "counts": counts}


def journalled(
    run: Simulation, key: list[Any], task: Callable[..., Any], calls: Iterable[tuple[Any, ...]]
) -> Generator[Any]:
    """Each call's result in order, kept for a run that resumes.

    The first runs here, which leaves its kernels and FFT plans on disk for the workers.
    """
    waiting, number = list(calls), 0
    while number < len(waiting):
        result = run.journal.get([key, number])
        if result is None and number:
            break
        if result is None:
            run.journal.put([key, number], result := task(*waiting[0]))
        number += 1
        yield result
    if number < len(waiting):
        with contextlib.closing(run.cluster.in_order(task, waiting[number:])) as results:
            for later, result in enumerate(results, number):
                run.journal.put([key, later], result)
                yield result


@dataclasses.dataclass
class Outcome:
    """`noises` is (blocks, taps), and there is a tally for each level."""

    noises: list[list[float]]
    tallies: list[Tally]

    def snrs(self) -> tuple[list[float], list[float]]:
        """After each span that every block reached, and the standard errors."""
        noises = np.array(list(zip(*self.noises)))
        blocks, means = noises.shape[1], noises.mean(axis=1)
        errors = noises.std(axis=1) / math.sqrt(max(blocks - 1, 1)) / np.maximum(means, 1e-30)
        return [snr_of(mean) for mean in means], (10 / math.log(10) * errors).tolist()


def send_frames(run: Simulation, scheme: Scheme, job: Job, frames: int, errors: int = 0) -> Outcome:
    """`frames` or a few more, to fill the last block; fewer once a count amounts to `errors`."""
    job.link._steps(job.launch_dbm)  # Warns here, where the user sees it.
    per_block = _carrier(scheme, job.link).delivered // scheme.symbols
    blocks = -(-frames // per_block)
    settings = {**vars(job), "receiver": vars(job.receiver), "link": job.link.name}
    key = ["ssfm", run.seed, {**settings, "recipe": job.recipe.fingerprint}]
    burst = expected_burst(scheme)
    outcome = Outcome([], [Tally(scheme.info_bits, burst) for _ in job.levels or [0]])
    run.start_point(f"{scheme.name[:40]} at {job.launch_dbm:g} dBm", blocks * per_block)
    calls = ((job, run.seed, block) for block in range(blocks))
    with contextlib.closing(journalled(run, key, cross_block, calls)) as results:
        for result in results:
            outcome.noises.append(result["noises"])
            for tally, counts in zip(outcome.tallies, result["counts"]):
                for count in counts:
                    tally.add(*count)
            run.advance(per_block)
            if errors and outcome.tallies[0].amounts_to(errors):
                break
    return outcome


@dataclasses.dataclass(frozen=True)
class Need:
    """The SNR that an error rate needs, and the ends of its 95 % interval; None where not found."""

    snr_db: float | None
    snr_low_db: float | None
    snr_high_db: float | None
    points: dict[float, Tally] = dataclasses.field(default_factory=dict)


def need_on_fiber(
    run: Simulation,
    scheme: Scheme,
    job: Job,
    goal: tuple[float, str],
    guess_db: float,
    step_db: float,
    frames: int,
) -> tuple[Need, Outcome]:
    """Decode at levels around `guess_db`, and over a wider range if the goal lies outside them."""
    target, unit = goal
    for above, step in ((_WINDOW_DB, max(step_db, 0.02)), (_WIDE_DB, _WIDE_STEP_DB)):
        places = range(math.ceil(above / step), -math.ceil(_WINDOW_DB / step) - 1, -1)
        levels = tuple(round(guess_db + place * step, 4) for place in places)
        outcome = send_frames(run, scheme, dataclasses.replace(job, levels=levels), frames)
        points = dict(sorted(zip(levels, outcome.tallies)))
        seen = [tally.of(unit) for tally in points.values()]
        curves = zip(*((tally.ber, *tally.interval()) for tally in seen))
        found, low, high = (crossing(dict(zip(points, curve)), target) for curve in curves)
        if found is not None:
            break
    return Need(found, low, high, points), outcome
