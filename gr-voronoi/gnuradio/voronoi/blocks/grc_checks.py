"""The checks behind the asserts of the GRC definitions.

GRC shows only the text of a failed assert, so each check also logs its cause, once.
"""

from __future__ import annotations

import functools
import types
from collections.abc import Callable
from typing import Any

from ..channels.awgn import seeded
from ..codes import ldpc_code
from ..codes.ldpc import Decoding
from ..constellations import constellation
from ..constellations.detection import Detection
from ..schemes import scheme
from ..support.arrays import checked_snr_db
from ..support.threads import checked_threads
from . import coherent, fiber, modem, outer
from .base import log
from .codes import frame_length
from .error_counter import window_bits
from .levels import level_sizes
from .mapping import check_level
from .schemes import multilevel_scheme, snr_or_auto


@functools.lru_cache(maxsize=1)
def _explain(cause: str) -> None:
    log.warning("%s", cause)


def _passes(check: Callable[..., Any]) -> Callable[..., bool]:
    def passes(*values: Any) -> bool:
        try:
            check(*values)
        except ValueError as error:
            _explain(str(error))
            return False
        return True

    return passes


_is_valid = types.SimpleNamespace(
    constellation_and_labeling=_passes(
        lambda name, labeling: constellation(name)._labeling(labeling)
    ),
    level=_passes(check_level),
    multilevel_labeling=_passes(lambda name, labeling: check_level(name, labeling, None)),
    scheme_name=_passes(scheme),
    multilevel_scheme_name=_passes(multilevel_scheme),
    code_name_or_alist=_passes(ldpc_code),
    llr_rule=_passes(lambda llr: Detection.at(0, llr)),
    snr_db=_passes(checked_snr_db),
    iterations=_passes(Decoding.of),
    threads=_passes(checked_threads),
    seed=_passes(seeded),
    snr_db_or_auto=_passes(snr_or_auto),
    frame_length=_passes(frame_length),
    level_sizes=_passes(level_sizes),
    window=_passes(window_bits),
    **{
        name: _passes(check)
        for module in (coherent, fiber, modem, outer)
        for name, check in module.GRC_CHECKS.items()
    },
)
