"""LLRs from their definition."""

import numpy as np

from gnuradio import voronoi

from .data import random_bits


def by_definition(log_weights, labels, llr):
    """(received, candidates) and (..., candidates, bits) -> (received, bits)."""
    combine = np.max if llr == "maxlog" else np.logaddexp.reduce
    ones, zeros = (np.where(labels == bit, log_weights[..., None], -np.inf) for bit in (1, 0))
    return combine(ones, axis=1) - combine(zeros, axis=1)


def noisy(points, rng, count, snr_db, labeling="gray"):
    bits = random_bits(rng, (count, points.bits_per_point))
    return bits, voronoi.awgn(points.modulate(bits, labeling=labeling), snr_db, seed=1)
