"""Sharing frames among threads.

These are Python's own threads. Kernels release the GIL and start none, so it does not matter which
threading layer numba has, or how many blocks run at once.
"""

from __future__ import annotations

import collections
import contextlib
import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from .arrays import checked_count

MOST_THREADS = 64

Result = TypeVar("Result")


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def checked_threads(threads: int, most: int = MOST_THREADS) -> int:
    return checked_count(threads, "threads", 1, most)


def in_threads(
    work: Callable[[slice], Result], count: int, most: int, threads: int
) -> list[Result]:
    """`work` on consecutive slices of up to `most` out of `count` things, its results in order.

    The calling thread is one of the `threads`. Slices shrink, so that all end at about one time.
    """
    waiting: collections.deque[slice] = collections.deque()
    first, results = 0, {}
    while first < count:
        size = min(most, -(-(count - first) // (2 * threads - 1)))
        waiting.append(slice(first, first + size))
        first += size

    def take_turns() -> None:
        try:
            while part := _next(waiting):
                results[part.start] = work(part)
        finally:
            waiting.clear()  # After an error, the others stop too.

    others = [_pool(os.getpid()).submit(take_turns) for _ in range(min(threads, len(waiting)) - 1)]
    try:
        take_turns()
    finally:
        wait(others)
    for other in others:
        other.result()
    return [results[start] for start in sorted(results)]


def _next(waiting: collections.deque[slice]) -> slice | None:
    with contextlib.suppress(IndexError):
        return waiting.popleft()
    return None


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """It starts threads as they are needed. A forked child has none of them, and needs its own."""
    return ThreadPoolExecutor(4 * MOST_THREADS, "voronoi")
