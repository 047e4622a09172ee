"""What the studies of the papers share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...files.plots import Curve, Panel
from ...schemes import scheme
from ..error_rate import TARGET_BER
from ..search import frames_for
from ..simulation import Receiver, Simulation
from ..sweeps import counted, error_curve, threshold_row

CODED = "Coded Modulation"
DESIGNING = "Designing VCs"
THESIS = "Thesis"
MIRANI = "Geometric Shaping"

PAPER_RECEIVER = Receiver.named("paper")
HEADER = ["Source", "Quantity", "Published", "Ours", "Note"]


def cells(row: dict[str, Any]) -> list[str]:
    """A comparison as text, with as many digits as its error supports."""
    ours, error = row["ours"], row["error"]
    if isinstance(ours, float):
        digits = 4 if abs(ours) < 0.1 and (error or 1) < 1e-4 else 3 if (error or 0) < 0.005 else 2
        digits = 2 if error is None and "dB" in row["quantity"] else digits
        ours = f"{round(ours, digits) + 0.0:.{digits}f}" + (f" ± {error:.1g}" if error else "")
    return [row["source"], row["quantity"], str(row["published"]), str(ours), row["note"]]


class Study:
    """Collects one study's comparisons and the panels of its figure.

    Attributes:
        is_quick: take fewer frames and points.
    """

    def __init__(
        self, run: Simulation, is_quick: bool, thresholds: dict[tuple[str, float], dict[str, Any]]
    ) -> None:
        self.run, self.is_quick = run, is_quick
        self.rows: list[dict[str, Any]] = []
        self.panels: list[Panel] = []
        self._thresholds = thresholds  # Shared by the studies of a run.

    def compare(
        self,
        source: str,
        quantity: str,
        published: float | str,
        ours: Any,
        error: float | None = None,
        note: str = "",
    ) -> None:
        """`error` is a standard error, or for a gain the half-width of its interval."""
        row = {"source": source, "quantity": quantity, "published": published, "ours": ours}
        self.rows.append({**row, "error": error, "note": note})

    def threshold(
        self,
        name: str,
        *,
        ber: float = TARGET_BER,
        receiver: Receiver = PAPER_RECEIVER,
        codewords: int = 1000,
    ) -> dict[str, Any]:
        link = scheme(name)
        if (link.name, ber) not in self._thresholds:
            step_db, codewords = (0.04, min(codewords, 9)) if self.is_quick else (0.025, codewords)
            found = threshold_row(
                self.run, link, receiver, ber, step_db, frames_for(link, codewords)
            )
            self._thresholds[link.name, ber] = found
        return self._thresholds[link.name, ber]

    def gain(
        self,
        source: str,
        better: str,
        worse: str,
        published: float | str,
        note: str = "",
        **goal: Any,
    ) -> float:
        """Compare the SNR that `better` saves over `worse`."""
        first, second = self.threshold(better, **goal), self.threshold(worse, **goal)
        ends = [(row["snr_low_db"], row["snr_high_db"]) for row in (first, second)]
        is_open = any(None in pair for pair in ends)
        error = None if is_open else sum(((high - low) / 2) ** 2 for low, high in ends) ** 0.5
        gain_db = second["snr_db"] - first["snr_db"]
        self.compare(source, f"{better} over {worse}, dB", published, gain_db, error, note)
        return gain_db

    def waterfall(self, name: str, **goal: Any) -> Curve:
        """The points that the search for its threshold measured near it, and two more."""
        row, link = self.threshold(name, **goal), scheme(name)
        rates = {point["snr_db"]: point["ber"] for point in row["points"]}
        for extra_db in () if self.is_quick else (-0.2, 0.2):
            snr_db, receiver = (
                round(row["snr_db"] + extra_db, 2),
                goal.get("receiver", PAPER_RECEIVER),
            )
            if snr_db not in rates:
                rates[snr_db] = self.run.point(link, receiver, snr_db, frames_for(link, 12)).ber
        near = sorted(snr_db for snr_db in rates if abs(snr_db - row["snr_db"]) < 0.5)
        return Curve(link.name, near, [rates[snr_db] for snr_db in near])

    def uncoded_curve(self, name: str, snrs: Iterable[float], shift_db: float = 0) -> Curve:
        """Until the errors run out. `shift_db` is taken off the SNR, as for Eb/N0."""
        link, rows = scheme(name), []
        for snr_db in snrs:
            tally = self.run.point(
                link, Receiver(), float(snr_db), 3 if self.is_quick else 30, errors=100
            )
            if tally.errors < 10:
                break
            rows.append(counted(snr_db - shift_db, tally))
        return error_curve(link.name.replace(":uncoded", ""), rows)
