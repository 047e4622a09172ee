"""Dealing the points of a constellation out to time slots, polarisations and wavelengths."""

from __future__ import annotations

import math

from ..support.arrays import Array
from .link import FiberLink


class Spreading:
    """Each point fills a tile of slots, wavelengths and polarisations. Tiles take turns.

    Attributes:
        slots: symbols that a point takes in each of its lanes.
        group: symbols after which every lane has had as many.
        lanes: the link's.
    """

    def __init__(self, link: FiberLink, dimension: int) -> None:
        left, widths = dimension // 2, []
        for axis, size in (("polarisation", link.polarisations), ("wavelength", link.channels)):
            width = math.gcd(left, size) if axis in link.spread else 1
            if axis in link.spread and width == 1 and left > 1 and size > 1:
                raise ValueError(
                    f"a point of {dimension} dimensions cannot be spread evenly over {size} "
                    f"{axis}s; change their number, or take another spread"
                )
            left //= width
            widths.append(width)
        polarisations, channels = widths
        self.slots, self.group, self.lanes = left, left * link.lanes, link.lanes
        self._tiles = (link.channels // channels, link.polarisations // polarisations)
        self._widths = (channels, polarisations)

    def spread(self, symbols: Array) -> Array:
        """(lanes, symbols) for flat symbols in whole groups."""
        tiles = symbols.reshape(-1, *self._tiles, self.slots, *self._widths)
        return tiles.transpose(1, 4, 2, 5, 0, 3).reshape(self.lanes, -1)

    def gather(self, lanes: Array) -> Array:
        """The inverse of `spread`."""
        (across, down), (wide, high) = self._tiles, self._widths
        tiles = lanes.reshape(across, wide, down, high, -1, self.slots)
        return tiles.transpose(4, 0, 2, 5, 1, 3).reshape(-1)
