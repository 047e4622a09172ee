"""How far schemes get over a fiber link."""

from __future__ import annotations

import bisect
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..channels.fiber import MOST_SPANS
from ..channels.gn_model import GnModel
from ..channels.link import FiberLink, fiber_link
from ..files.plots import Curve, Panel
from ..files.results import Results
from ..schemes import Scheme, scheme
from ..support.arrays import checked_count, checked_snr_db
from .error_rate import TARGET_BER
from .fiber_runs import (
    SSFM_FRAMES,
    Job,
    Need,
    fiber_channel,
    launch_list,
    link_fields,
    need_on_fiber,
)
from .search import find_threshold, frames_for
from .simulation import Receiver, Simulation
from .sweeps import (
    Channel,
    Schemes,
    Snrs,
    _budget,
    _listed,
    checked_goal,
    counted,
    described,
    split_options,
    threshold_row,
)

_PLOTTED_OFFSETS_DB = range(-4, 5)
_PLOTTED_SPANS = 12


def spans_at(snr_after: Callable[[int], float], most: int, needed_db: float | None) -> float | None:
    """Where the SNR falls to `needed_db`, on a line in the logarithm of the number of spans.

    It is 0 if one span is too many, and `most` if so many are not.
    """
    if needed_db is None:
        return None
    above = 1
    while above < most and snr_after(above) >= needed_db:
        above *= 2
    spans = range(1, min(above, most) + 1)
    passed = bisect.bisect_left(spans, True, key=lambda count: snr_after(count) < needed_db)
    if passed in (0, most):
        return float(passed)
    part = (snr_after(passed) - needed_db) / (snr_after(passed) - snr_after(passed + 1))
    return round(passed * (1 + 1 / passed) ** part, 3)


def rough_need_db(
    run: Simulation, signal: Scheme, receiver: Receiver, goal: tuple[float, str]
) -> float:
    """Over AWGN, to about 0.1 dB."""
    frames = frames_for(signal, 9)
    return round(find_threshold(run, signal, receiver, goal[0], 0.1, frames, goal[1]).snr_db, 1)


def need_on_awgn(
    run: Simulation,
    signal: Scheme,
    receiver: Receiver,
    goal: tuple[float, str],
    step_db: float,
    frames: int | None,
) -> Need:
    row = threshold_row(run, signal, receiver, goal[0], step_db, frames, goal[1])
    return Need(row["snr_db"], row["snr_low_db"], row["snr_high_db"])


class Reach:
    """Of one scheme over one link, at the given launch powers or else at the model's best."""

    def __init__(
        self, signal: Scheme, link: FiberLink, launches: list[float] | None, most_spans: int
    ) -> None:
        self._signal, self._link, self._launches, self._most = signal, link, launches, most_spans
        self._model = functools.cache(lambda spans: GnModel(fiber_link(link, spans=spans), signal))
        self._best(1)  # Refuses a link that has no best power, before any long work.

    def _best(self, spans: int) -> tuple[float, float]:
        """The model's SNR, and the launch power that gives it."""
        model = self._model(spans)
        return max((model._snr_db(dbm), dbm) for dbm in self._launches or [model.best_launch_dbm])

    def _predicted(self, needed_db: float | None, launch_dbm: float | None = None) -> float | None:
        def snr_after(spans: int) -> float:
            if launch_dbm is None:
                return self._best(spans)[0]
            return self._model(spans)._snr_db(launch_dbm)

        return spans_at(snr_after, self._most, needed_db)

    def by_model(self, need: Need) -> dict[str, Any]:
        ends = [self._predicted(db) for db in (need.snr_db, need.snr_high_db, need.snr_low_db)]
        nearest = max(round(ends[0] or 0), 1)
        launch_dbm = self._best(nearest)[1]
        self._model(nearest)._warn_if_too_high(launch_dbm)
        powers = self._launches or [round(launch_dbm) + db for db in _PLOTTED_OFFSETS_DB]
        by_launch = [(dbm, self._predicted(need.snr_db, dbm)) for dbm in powers]
        last = min(math.ceil(1.5 * nearest) + 1, self._most)
        shown = np.unique(np.geomspace(1, last, _PLOTTED_SPANS).round().astype(int)).tolist()
        snrs = {spans: self._best(spans)[0] for spans in [*shown, self._link.fiber.spans]}
        return self._row(need, ends, self._most, launch_dbm, snrs, by_launch)

    def by_split_step(
        self,
        run: Simulation,
        receiver: Receiver,
        goal: tuple[float, str],
        step_db: float,
        frames: int,
    ) -> dict[str, Any]:
        guess_db, own = rough_need_db(run, self._signal, receiver, goal), self._link.fiber.spans
        predicted = self._predicted(guess_db) or 0
        # Blocks grow with the link's memory, so it is made no longer than need be.
        room = math.ceil((4 if self._link.back_steps else 1.3) * predicted) + 2
        link = fiber_link(self._link, spans=max(min(room, self._most), own))

        def row_at(launch_dbm: float) -> dict[str, Any]:
            job = Job(self._signal._recipe, receiver, link, launch_dbm, (), 1, own)
            need, outcome = need_on_fiber(run, self._signal, job, goal, guess_db, step_db, frames)
            snrs, errors = outcome.snrs()
            most = min(len(snrs), self._most)

            def spans(needed_db: float | None, side: int) -> float | None:
                return spans_at(lambda n: snrs[n - 1] + 2 * side * errors[n - 1], most, needed_db)

            ends = [spans(need.snr_db, 0), spans(need.snr_high_db, -1), spans(need.snr_low_db, 1)]
            row = self._row(need, ends, most, launch_dbm, dict(enumerate(snrs, 1)), [])
            return {**row, "points": [counted(*point) for point in need.points.items()]}

        rows = [row_at(dbm) for dbm in self._launches or [self._best(max(round(predicted), 1))[1]]]
        best = max(rows, key=lambda row: (row["spans"], row["link_snr_db"]))
        by_launch = [{key: row[key] for key in ("launch_dbm", "spans")} for row in rows]
        return {**best, "by_launch": by_launch}

    def _row(
        self,
        need: Need,
        ends: Sequence[float | None],
        most: int,
        launch_dbm: float,
        snrs: dict[int, float],
        by_launch: list[tuple[float, float | None]],
    ) -> dict[str, Any]:
        spans, fiber = ends[0] or 0.0, self._link.fiber
        own_db = round(snrs[fiber.spans], 4)
        notes = {0: "reaches no span", most: "reaches the last span tried, and maybe more"}
        return {
            **described(self._signal),
            "kurtosis": round(self._model(1).kurtosis, 4),
            **{key: value for key, value in vars(need).items() if key != "points"},
            "spans": spans,
            "spans_low": ends[1],
            "spans_high": ends[2],
            "reach_km": round(spans * fiber.span_km, 1),
            "launch_dbm": launch_dbm,
            "note": notes.get(spans, ""),  # type: ignore[call-overload]
            "link_snr_db": own_db,
            "margin_db": None if need.snr_db is None else round(own_db - need.snr_db, 4),
            "by_spans": [{"spans": n, "snr_db": round(snrs[n], 4)} for n in sorted(snrs)],
            "by_launch": [{"launch_dbm": dbm, "spans": count} for dbm, count in by_launch],
        }


def reach_panels(rows: Sequence[dict[str, Any]], span_km: float) -> list[Panel]:
    def curve(row: dict[str, Any], table: str, x: str, y: str) -> Curve:
        def column(key: str) -> list[float]:
            return [point[key] * (span_km if key == "spans" else 1) for point in row[table]]

        return Curve(row["scheme"], column(x), column(y))

    ends = [row for row in rows if row["spans"]]
    marks = Curve(
        "Reach", [row["reach_km"] for row in ends], [row["snr_db"] for row in ends], has_line=False
    )
    by_spans = [curve(row, "by_spans", "spans", "snr_db") for row in rows]
    by_launch = [curve(row, "by_launch", "launch_dbm", "spans") for row in rows]
    panels = [Panel("Distance, km", "SNR, dB", [*by_spans, marks])]
    if len(by_launch[0].x) > 1:
        panels.append(Panel("Launch power, dBm", "Reach, km", by_launch))
    return panels


def reach(
    schemes: Schemes,
    *,
    channel: Channel = "gn",
    launch_dbm: Snrs | None = None,
    max_spans: int = MOST_SPANS,
    ber: float = TARGET_BER,
    fer: float | None = None,
    required_snr_db: float | Sequence[float] | None = None,
    precision_db: float = 0.05,
    frames: int | None = None,
    **options: Any,
) -> Results:
    """The distance at which each scheme's error rate rises to `ber`, or to `fer`.

    A row has `spans`, interpolated and 0 if one is too many, with its interval, `reach_km` and
    the best `launch_dbm`. `snr_db` is what the scheme needs, and `margin_db` what it has to spare
    over the link's own number of spans.

    Args:
        channel: "gn" or "ssfm", then a colon and the link, as in "gn:standard:span_km=50".
        launch_dbm: the powers to try, written like SNRs. By default the fast model's best.
        required_snr_db: for "gn", each scheme's threshold if you know it, to save the search.
        frames: the most at one SNR; for "ssfm" the number at each launch power, by default 100.

    The other options are those of `threshold`.
    """
    signals, (model, link) = [scheme(name) for name in _listed(schemes)], fiber_channel(channel)
    goal, launches = checked_goal(ber, fer, precision_db), launch_list(launch_dbm)
    most = checked_count(max_spans, "max_spans", 1, MOST_SPANS)
    known = [] if required_snr_db is None else list(map(checked_snr_db, _listed(required_snr_db)))
    if known and (model != "gn" or len(known) != len(signals)):
        raise ValueError("required_snr_db takes the gn model, and one SNR for each scheme")
    for signal in () if known else signals:
        _budget(signal, frames, *goal)
    reaches = [Reach(signal, link, launches, most) for signal in signals]
    receiver, run = split_options(options)
    rows, step_db = [], float(precision_db)
    with run:
        for number, (signal, own) in enumerate(zip(signals, reaches)):
            if known:
                row = own.by_model(Need(known[number], None, None))
            elif model == "gn":
                row = own.by_model(need_on_awgn(run, signal, receiver, goal, step_db, frames))
            else:
                row = own.by_split_step(run, receiver, goal, step_db, frames or SSFM_FRAMES)
            run.tell(f"{signal.name}: {row['note'] or format(row['reach_km'], '.0f') + ' km'}")
            rows.append(row)
        parameters = {
            **link_fields(model, link),
            **vars(receiver),
            f"target_{goal[1][0]}er": goal[0],
            "precision_db": step_db,
            "max_spans": most,
        }
        return run.finish("reach", parameters, rows, reach_panels(rows, link.fiber.span_km))
