"""A run of simulations: its seed, receiver, cluster, progress and journal."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import os
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import schemes
from ..channels.awgn import with_noise
from ..codes.ldpc import Decoding
from ..constellations.detection import Detection
from ..files.atomic import checked_target
from ..files.journal import Journal
from ..files.plots import PLOT_ENDINGS
from ..files.results import RESULT_ENDINGS, Results
from ..schemes import Scheme
from ..schemes.recipe import Recipe
from ..support.arrays import Bits, Symbols, checked_count
from ..support.names import one_of
from ..support.optional import need
from .cluster import Cluster
from .tally import Tally, expected_burst

_TASK_SECONDS = 0.06
# A frame error rate takes thousands of frames, and shaping can cost more than decoding. So this
# many in a row carry the same data, each with its own noise.
_SHARING_FRAMES = 50
_NO_SNR_DB = 1000.0
_RECEIVERS = {"default": {}, "paper": {"llr": "ball", "algorithm": "flooding"}}


@dataclasses.dataclass(frozen=True)
class Receiver:
    """The options of `Scheme.decode`."""

    llr: str = "exact"
    algorithm: str = "fast"
    max_iterations: int = 50
    detector: str = "lattice"

    @classmethod
    def named(cls, receiver: str = "default", **changes: Any) -> Receiver:
        chosen: dict[str, Any] = {
            **_RECEIVERS[one_of("receiver", receiver, list(_RECEIVERS))],
            **changes,
        }
        made = cls(**chosen)
        made.at(0)
        return made

    def at(self, snr_db: float) -> tuple[Detection, Decoding]:
        return Detection.at(snr_db, self.llr, self.detector), Decoding.of(
            self.max_iterations, self.algorithm
        )


def generator_for(seed: int, fingerprint: str, snr_db: float, index: int) -> np.random.Generator:
    """Depends on nothing else, so that any worker draws the same."""
    micro_db = round(snr_db * 1e6) % 2**32
    return np.random.default_rng(
        np.random.SeedSequence(seed, spawn_key=(int(fingerprint, 16), micro_db, index))
    )


def _random_frame(scheme: Scheme, generator: np.random.Generator) -> tuple[Bits, Symbols]:
    data = generator.integers(0, 256, -(-scheme.info_bits // 8), np.uint8)
    bits = np.unpackbits(data)[: scheme.info_bits]
    return bits, scheme.encode(bits)


@functools.lru_cache(maxsize=2)
def _shared_frame(recipe: Recipe, seed: int, index: int) -> tuple[Bits, Symbols]:
    generator = generator_for(seed, recipe.fingerprint, _NO_SNR_DB, index)
    return _random_frame(schemes.build(recipe), generator)


def count_errors(
    recipe: Recipe, receiver: Receiver, seed: int, snr_db: float, unit: str, frames: range
) -> tuple[list[tuple[int, bool]], float]:
    """A task: each frame's bit errors and whether it failed, and the seconds a frame took."""
    scheme, (detection, decoding), counts = schemes.build(recipe), receiver.at(snr_db), []
    fingerprint, start = recipe.fingerprint, time.thread_time()
    for frame in frames:
        generator = generator_for(seed, fingerprint, snr_db, frame)
        bits, sent = (
            _random_frame(scheme, generator)
            if unit == "bit"
            else _shared_frame(recipe, seed, frame // _SHARING_FRAMES)
        )
        received = with_noise(sent, detection.noise_power, generator)
        decoded, (report,) = scheme._receive(received, detection, decoding)
        counts.append((int(np.count_nonzero(decoded != bits)), report.has_failed))
    return counts, (time.thread_time() - start) / len(frames)


class Simulation:
    """Use it in a `with` block, and end with `finish`. The arguments are those of `voronoi.ber`."""

    def __init__(
        self,
        *,
        seed: int = 1,
        scheduler: Any = None,
        workers: int | None = None,
        progress: bool | None = None,
        output: str | os.PathLike[str] | None = None,
        plot: str | os.PathLike[str] | None = None,
    ) -> None:
        self.seed = checked_count(seed, "the seed", 0, 2**64 - 1)
        self._output = None if output is None else checked_target(output, RESULT_ENDINGS)
        self._plot = None if plot is None else checked_target(plot, PLOT_ENDINGS)
        if plot:
            need("matplotlib")
        self.cluster, self.journal = Cluster(scheduler, workers), Journal()
        self._is_talking = sys.stderr.isatty() if progress is None else progress
        self._bar: Any = None
        self._frame_seconds: dict[tuple[str, Receiver], float] = {}

    def __enter__(self) -> Simulation:
        if self._is_talking:  # Where stderr is no terminal, only the finished lines show.
            self._bar = need("tqdm.auto").tqdm(unit=" frames", leave=False, disable=None)
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
        self.cluster.close()

    def tell(self, line: str) -> None:
        if self._bar is not None:
            self._bar.write(line, file=sys.stderr)
            sys.stderr.flush()

    def start_point(self, title: str, total: int) -> None:
        if self._bar is not None:
            self._bar.set_description(title, refresh=False)
            self._bar.reset(total)

    def advance(self, count: int) -> None:
        if self._bar is not None:
            self._bar.update(count)

    def results(
        self, command: str, parameters: dict[str, Any], rows: list[Any], panels: list[Any]
    ) -> Results:
        return Results(
            command, {**parameters, "seed": self.seed, "numpy": np.__version__}, rows, panels
        )

    def finish(
        self, command: str, parameters: dict[str, Any], rows: list[Any], panels: list[Any]
    ) -> Results:
        """Write the files that were asked for, and only then forget the finished points."""
        results = self.results(command, parameters, rows, panels)
        if self._output:
            results.save(self._output)
        if self._plot:
            results.plot(self._plot)
        if self.journal.recalled:
            self.tell(f"Resumed: {self.journal.recalled} points came from an interrupted run.")
        self.journal.clear()
        return results

    def point(
        self,
        scheme: Scheme,
        receiver: Receiver,
        snr_db: float,
        frames: int,
        *,
        errors: int = 0,
        target: float = 0,
        unit: str = "bit",
    ) -> Tally:
        """Count frames in order, up to `frames` of them.

        Stop earlier when the count amounts to `errors`, or is surely on one side of `target`.
        `unit` says whether those count wrong bits or, with "frame", wrong frames.
        """
        key = [
            "ber" if unit == "bit" else "fer",
            scheme._recipe.fingerprint,
            vars(receiver),
            self.seed,
            snr_db,
            frames,
            errors,
            target,
        ]
        if known := self.journal.get(key):
            return Tally(**known)
        self.start_point(f"{scheme.name[:40]} at {snr_db:g} dB", frames)
        tally = Tally(scheme.info_bits, expected_burst(scheme))
        with contextlib.closing(self._counts(scheme, receiver, snr_db, unit, frames)) as counts:
            for count in counts:
                tally.add(*count)
                seen = tally.of(unit)
                if (errors and seen.amounts_to(errors)) or (target and seen.side_of(target)):
                    break
        self.journal.put(key, vars(tally))
        return tally

    def _counts(
        self, scheme: Scheme, receiver: Receiver, snr_db: float, unit: str, frames: int
    ) -> Any:
        task, link = (
            (scheme._recipe, receiver, self.seed, snr_db, unit),
            (scheme._recipe.fingerprint, receiver),
        )
        first = 0
        if link not in self._frame_seconds:
            # The first frame runs here, which leaves its kernels on disk for the workers.
            counts, self._frame_seconds[link] = count_errors(*task, range(1))
            first = 1
            yield from counts

        def calls(first: int, threads: int) -> Iterator[tuple[Any, ...]]:
            while first < frames:
                # Small at first, since a point can end early and the work ahead is then lost.
                size = min(
                    int(_TASK_SECONDS / max(self._frame_seconds[link], 1e-4)),
                    (first + 10) // threads,
                )
                size = min(max(size, 1), frames - first)
                yield (*task, range(first, first + size))
                first += size

        if first < frames:
            results = self.cluster.in_order(count_errors, calls(first, self.cluster.threads()))
            with contextlib.closing(results):
                for counts, self._frame_seconds[link] in results:
                    self.advance(len(counts))
                    yield from counts
