"""A local Dask worker. It ends when its standard input closes, so it cannot outlive its parent."""

from __future__ import annotations

import asyncio
import logging
import os
import sys
import threading

from ..support.optional import need
from .cluster import without_dashboard


def _follow_parent() -> None:
    sys.stdin.buffer.read()
    os._exit(0)


async def _serve(address: str, scratch: str) -> None:
    worker = without_dashboard(need("distributed").Worker)
    async with worker(
        address, nthreads=1, host="127.0.0.1", memory_limit=0, local_directory=scratch
    ) as running:
        await running.finished()


if __name__ == "__main__":
    logging.disable(logging.CRITICAL)  # A task's exception reaches the caller anyway.
    threading.Thread(target=_follow_parent, daemon=True).start()
    asyncio.run(_serve(*sys.argv[1:]))
    os._exit(0)
