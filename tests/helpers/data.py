"""Bits, labels and parity-check matrices for tests."""

import hashlib

import numpy as np


def random_bits(rng, count):
    return rng.integers(0, 2, count, np.uint8)


def fixed_bits(count):
    """The same on every machine and in every version."""
    data = hashlib.shake_128(b"gr-voronoi").digest(-(-count // 8))
    return np.unpackbits(np.frombuffer(data, np.uint8))[:count]


def all_labels(bits):
    return (np.arange(2**bits)[:, None] >> np.arange(bits)[::-1] & 1).astype(np.uint8)


def as_points(symbols, dimension):
    return symbols.view(np.float32).reshape(-1, dimension).astype(float)


def power_db(symbols):
    return 10 * np.log10(np.mean(np.abs(symbols.astype(complex)) ** 2))


def bpsk_llrs(rng, words, snr_db):
    """`snr_db` is 1/σ², which equals the Es/N0 of QPSK."""
    variance = 10 ** (-snr_db / 10)
    return 2 / variance * (2.0 * words - 1 + rng.normal(0, variance**0.5, words.shape))


def gallager_rows(rng, n, column_weight=3, row_weight=6):
    """A regular code whose bands each cover every bit, so that some checks are redundant."""
    bands = [rng.permutation(n).reshape(-1, row_weight) for _ in range(column_weight)]
    return np.sort(np.vstack(bands)).tolist()


def alist_lines(rows, n, *, padded=False, transposed=False):
    columns = [[] for _ in range(n)]
    for check, row in enumerate(rows):
        for bit in row:
            columns[bit].append(check)
    halves = [rows, columns] if transposed else [columns, rows]
    widest = [max(map(len, half)) for half in halves]
    lines = [[len(half) for half in halves], widest, *([*map(len, half)] for half in halves)]
    for half, width in zip(halves, widest):
        lines += [[i + 1 for i in items] + [0] * (width - len(items)) * padded for items in half]
    return [" ".join(map(str, line)) for line in lines]


def write_alist(path, rows, n):
    path.write_text("\n".join(alist_lines(rows, n)) + "\n")
    return path


def rank(rows):
    basis = []
    for row in rows:
        vector = sum(1 << bit for bit in row)
        for other in basis:
            vector = min(vector, vector ^ other)
        basis += [vector] if vector else []
    return len(basis)


def satisfies(rows, words):
    return not any((words[:, row].sum(axis=1) % 2).any() for row in rows)
