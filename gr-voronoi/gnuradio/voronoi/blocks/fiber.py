"""The fiber, and what undoes it."""

from __future__ import annotations

from collections.abc import Callable

from ..fiber.description import FiberLink, fiber_link
from ..fiber.gn_model import GnModel, Signal, as_signal, warn_of_omissions
from ..fiber.spans import Fiber, drawn_seed
from ..fiber.split_step import checked_fiber_threads
from ..fiber.streams import (
    BackPropagation,
    Compensation,
    Interference,
    Propagation,
    WaveformOrSymbols,
)
from ..support.names import one_of
from ..support.units import checked_launch_dbm
from .chunked import ChunkedBlock

Link = str | FiberLink | Fiber


class fiber_channel(ChunkedBlock):
    """A fiber link, with a port for each polarisation: unit power in, unit signal power out.

    Output item i matches input item i. Symbols need only the first port.

    Args:
        model: "ssfm" solves for the waveform, at the link's sample rate. "gn" takes symbols, and
            adds the noise that a receiver would be left with. "auto" takes the one that suits the
            input.
        launch_dbm: of one channel, over both polarisations.
        scheme: for "gn", the scheme or constellation sent. None is a Gaussian signal.
        threads: for "ssfm", up to one for each polarisation. The output does not depend on it.
    """

    def __init__(
        self,
        link: Link = "single",
        *,
        model: str = "auto",
        launch_dbm: float = 0.0,
        scheme: Signal | None = None,
        seed: int | None = None,
        threads: int = 1,
    ) -> None:
        found, signal = fiber_link(link), as_signal(scheme) if scheme else None
        checked_fiber_threads(threads)

        def fast_snr_db() -> float:
            warn_of_omissions(found)
            return GnModel(found, signal).snr_db(launch_dbm)

        model = one_of("fiber model", model, ["auto", "gn", "ssfm"])
        self._stage: Interference | Propagation
        if model == "gn":
            self._stage = Interference(found.polarisations, fast_snr_db(), drawn_seed(seed))
        elif model == "ssfm":
            self._stage = Propagation(found, launch_dbm, seed, threads)
        else:
            self._stage = WaveformOrSymbols(found, launch_dbm, seed, threads, fast_snr_db)
        super().__init__(self._stage, needs_every_port=False)

    @property
    def snr_db(self) -> float | None:
        """That of the output, while the model is "gn"; otherwise None."""
        return getattr(self._stage, "snr_db", None)


class dispersion_compensator(ChunkedBlock):
    """Undoes the link's dispersion on its waveform. Output item i matches input item i."""

    def __init__(self, link: Link = "single") -> None:
        super().__init__(Compensation(fiber_link(link)))


class back_propagator(ChunkedBlock):
    """Undoes the link's dispersion and nonlinearity on its waveform, for all channels at once.

    It takes the link's `back_steps` steps a span, or with 0 the very steps of the channel.
    """

    def __init__(self, link: Link = "single", *, launch_dbm: float = 0.0, threads: int = 1) -> None:
        super().__init__(BackPropagation(fiber_link(link), launch_dbm, threads))


GRC_CHECKS: dict[str, Callable[..., object]] = {
    "fiber_link": fiber_link,
    "fiber_threads": checked_fiber_threads,
    "launch_dbm": checked_launch_dbm,
    "signal_or_none": lambda name: name and as_signal(name),
}
