"""Exact searches that know nothing of a lattice but its generator matrix."""

import numba
import numpy as np


def lll(basis):
    basis = np.array(basis, dtype=float)
    k = 1
    while k < len(basis):
        r = np.linalg.qr(basis.T, mode="r")
        for j in range(k - 1, -1, -1):
            step = np.rint(r[j, k] / r[j, j])
            basis[k] -= step * basis[j]
            r[:, k] -= step * r[:, j]
        if r[k, k] ** 2 + r[k - 1, k] ** 2 < 0.99 * r[k - 1, k - 1] ** 2:
            basis[[k - 1, k]] = basis[[k, k - 1]]
            k = max(k - 1, 1)
        else:
            k += 1
    return basis


@numba.njit(cache=True)
def _walk(r, target, radius, probes):
    """Visit every u with |r u - target|² <= radius.

    Returns their number, the least such distance, and for each row p of `probes` how close
    p . u comes to an integer for u other than 0.
    """
    n = len(r)
    u, last, centre, spent = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n + 1)
    count, least, margins = 0, np.inf, np.ones(len(probes))
    level, is_new = n - 1, True
    while level < n:
        if is_new:
            rest = target[level]
            for j in range(level + 1, n):
                rest -= r[level, j] * u[j]
            centre[level] = rest / r[level, level]
            reach = np.sqrt(max(radius - spent[level + 1], 0.0)) / abs(r[level, level])
            u[level], last[level] = np.ceil(centre[level] - reach) - 1, centre[level] + reach
        u[level] += 1
        is_new = False
        if u[level] > last[level]:
            level += 1
            continue
        spent[level] = spent[level + 1] + ((u[level] - centre[level]) * r[level, level]) ** 2
        if level:
            level, is_new = level - 1, True
            continue
        count, least = count + 1, min(least, spent[0])
        for p in range(len(probes) if spent[0] > 1e-9 else 0):
            product = 0.0
            for j in range(n):
                product += probes[p, j] * u[j]
            margins[p] = min(margins[p], abs(product - np.rint(product)))
    return count, least, margins


class Enumerator:
    def __init__(self, generator):
        self.basis = lll(generator)
        self._q, self._r = np.linalg.qr(self.basis.T)
        self._r = np.ascontiguousarray(self._r)

    def within(self, point, squared_radius):
        """How many lattice points lie this near, and the least squared distance among them."""
        no_probes = np.empty((0, len(self.basis)))
        return _walk(self._r, point @ self._q, squared_radius + 1e-7, no_probes)[:2]

    def margins(self, directions, squared_radius):
        """For each direction a, the least distance of a . v from an integer, over short v != 0."""
        probes = np.ascontiguousarray(directions @ self.basis.T)
        return _walk(self._r, np.zeros(len(self.basis)), squared_radius + 1e-7, probes)[2]
