"""A radio and a testbed, to put between the modem's transmitter and its receiver."""

from __future__ import annotations

import dataclasses
import math
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..channels.awgn import next_seed
from ..channels.chain import SampleChannel
from ..channels.radio import Radio
from ..channels.testbed import Testbed
from ..channels.transceiver import Transceiver
from ..dsp.chunks import Chunked
from ..support.arrays import Floats, Symbols, checked_snr_db
from ..support.names import squeezed
from .base import log
from .chunked import ChunkedBlock
from .level_tags import BACKOFF, SAMPLES_PER_SYMBOL, tagged

_MOST_ITEMS = 2**16  # In one call.
_METERED_SAMPLES = 2**16
# A scheme's mean power and a short frame's pilots move the level by less than this.
_LEVEL_TOLERANCE_DB = 1.0


class _LevelMeter:
    """Warns if the first samples are not at the level on which the channel's SNR rests."""

    def __init__(self, backoff_db: float) -> None:
        self._backoff_db = backoff_db
        self._powers: Floats = np.empty(0)
        self._is_done = False

    def give_up(self) -> None:
        self._is_done = True

    def take(self, samples: Symbols) -> None:
        if self._is_done:
            return
        self._powers = np.append(self._powers, np.abs(samples[samples != 0]).astype(float) ** 2)
        if len(self._powers) < _METERED_SAMPLES:
            return
        self._is_done = True
        # Without the tails of the pulses, which lie round every burst.
        power = self._powers[self._powers > self._powers.mean() / 100].mean()
        backoff_db = -10 * np.log10(power / 2)
        if abs(backoff_db - self._backoff_db) > _LEVEL_TOLERANCE_DB:
            log.warning(
                "the channel's input is backed off about %.1f dB and not %g, so its SNR and its "
                "distortion are not as set; give it the transmitter's back-off as the key "
                "tx_backoff_db, or set that back-off to %g dB",
                backoff_db,
                self._backoff_db,
                self._backoff_db,
            )


class _Stage(Chunked):
    """The channel keeps its own state, so no item waits here for a window to fill."""

    def __init__(self, settings: Transceiver, keys: str, snr_db: float, seed: int | None) -> None:
        self._settings = settings
        self._keys = squeezed(keys, "channel")
        self._seed = seed
        self._changing = threading.Lock()
        self.snr_db = snr_db
        self._build(settings)
        count = self._channel.polarisations
        super().__init__(count, count, _MOST_ITEMS, margin=0)

    def _build(self, settings: Transceiver) -> None:
        with self._changing:
            self._channel: SampleChannel = settings.channel(self.snr_db, self._seed)
            self._backoff_db = settings.input_backoff_db
            self._meter = _LevelMeter(settings.input_backoff_db)

    def restart(self) -> None:
        super().restart()
        self._seed = next_seed(self._seed)
        self._build(self._settings)

    def set_snr_db(self, snr_db: float) -> None:
        with self._changing:
            self.snr_db = snr_db
            self._channel.set_snr_db(snr_db)

    def follow_tags(self, tags: list[Any], first: int) -> None:
        """The first sample's set the channel up. After that only the noise follows the level."""
        if not self.taken:
            self._set_up_by([tag for tag in tags if tag.offset == first])
        if self._settings.tx_backoff_db is not None:
            return
        for offset, backoff_db in tagged(tags, BACKOFF):
            self._channel.follow_level(self.taken + offset - first, self._backoff_db - backoff_db)
            if backoff_db != self._backoff_db:
                self._meter.give_up()

    def _set_up_by(self, tags: list[Any]) -> None:
        settings = self._settings
        for _, backoff_db in tagged(tags, BACKOFF):
            if self._settings.tx_backoff_db is None:
                settings = dataclasses.replace(settings, tx_backoff_db=backoff_db)
        for _, ratio in tagged(tags, SAMPLES_PER_SYMBOL):
            if isinstance(settings, Testbed):
                _check_rate(settings, ratio)
            elif isinstance(settings, Radio) and "samples_per_symbol" not in self._keys:
                settings = dataclasses.replace(settings, samples_per_symbol=ratio)
        self._build(settings)

    @property
    def room(self) -> int:
        return _MOST_ITEMS

    def push(self, items: Symbols) -> Symbols:
        self.taken += items.shape[1]
        return self._chunk(items, start=0)

    def finish(self) -> Iterator[Symbols]:
        yield self._channel.finish()

    def place(self, index: int) -> int:
        return int(self._channel.place(index))

    def _chunk(self, window: Symbols, start: int) -> Symbols:
        output = self._channel.push(window)
        self._meter.take(window)
        return output


def _check_rate(testbed: Testbed, ratio: float) -> None:
    if not math.isclose(ratio, testbed.dac_gs_s / testbed.symbol_rate_gbd, rel_tol=0.01):
        raise ValueError(
            f"the transmitter sends {ratio:g} samples per symbol, and the testbed takes "
            f"{testbed.dac_gs_s:g} GS/s at {testbed.symbol_rate_gbd:g} GBd; change the "
            "transmitter's, or the keys dac_gs_s and scope_gs_s"
        )


class _ChannelBlock(ChunkedBlock):
    def __init__(self, settings: Transceiver, keys: str, snr_db: float, seed: int | None) -> None:
        self._stage = stage = _Stage(settings, keys, checked_snr_db(snr_db), seed)
        # Compile now: the first samples should not wait for it.
        settings.channel(snr_db, seed).carry(np.zeros((stage.inputs, 1), "F"))
        super().__init__(stage, stage.follow_tags)

    def snr_db(self) -> float:
        """Es/N0 per symbol in dB."""
        return self._stage.snr_db

    def set_snr_db(self, snr_db: float) -> None:
        """Takes effect at once, also while the flowgraph runs."""
        self._stage.set_snr_db(checked_snr_db(snr_db))


class radio_channel(_ChannelBlock):
    """A radio's faults and noise at Es/N0 = `snr_db`, on the samples of a `transmitter`.

    Args:
        keys: the faults, as in "doppler_hz=5:amplifier=rapp:backoff_db=6". docs/reference/links.md
            lists them. Unless `samples_per_symbol` and `tx_backoff_db` are given, they follow the
            transmitter's tags, so the SNR holds across changes of mode.
        seed: None gives other noise and fading each time.
    """

    def __init__(self, snr_db: float, keys: str = "", *, seed: int | None = None) -> None:
        super().__init__(Radio.parse(keys), keys, snr_db, seed)


class testbed_channel(_ChannelBlock):
    """A coherent testbed with ASE at Es/N0 = `snr_db`, and a port for each polarisation.

    By default it takes 32 GBd at 92 GS/s and gives 80 GS/s.

    Args:
        keys: the faults, as in "driver_ghz=20:linewidth_khz=100". docs/reference/links.md lists
            them. Unless `tx_backoff_db` is given, it follows the transmitter's tags.
        polarisations: stands for the key of that name, which is 2 by default.
        seed: None gives other noise each time.
    """

    def __init__(
        self,
        snr_db: float,
        keys: str = "",
        *,
        polarisations: int | None = None,
        seed: int | None = None,
    ) -> None:
        super().__init__(_testbed(keys, polarisations), keys, snr_db, seed)


def _testbed(keys: str, polarisations: int | None) -> Testbed:
    if polarisations is None:
        return Testbed.parse(keys)
    return Testbed.parse(f"{keys or Testbed.kind}:polarisations={polarisations}")


GRC_CHECKS: dict[str, Callable[..., object]] = {
    "radio_keys": lambda keys: Radio.parse(keys).check_together(),
    "testbed_keys": lambda keys, polarisations: _testbed(keys, polarisations).check_together(),
}
