"""A local Dask worker. It watches its parent, so it cannot outlive it."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import os
import pickle
import sys
import threading
import time
from pathlib import Path

from ..support.optional import need
from .cluster import CREDENTIALS, without_dashboard

_LOOK_SECONDS = 0.2


def _follow(parent_id: int) -> None:
    """By looking, and not by reading a pipe on standard input: on Windows, loading scipy hangs
    while another thread waits there (numpy's issue 24290)."""
    psutil = need("psutil")  # Dask depends on it.
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_LOOK_SECONDS)
    os._exit(0)


async def _serve(address: str, scratch: str) -> None:
    worker = without_dashboard(need("distributed").Worker)
    security = pickle.loads(Path(scratch, CREDENTIALS).read_bytes())
    async with worker(
        address,
        nthreads=1,
        host="127.0.0.1",
        memory_limit=0,
        local_directory=scratch,
        security=security,
    ) as running:
        await running.finished()


if __name__ == "__main__":
    logging.disable(logging.CRITICAL)  # A task's exception reaches the caller anyway.
    address, scratch, parent_id = sys.argv[1:]
    threading.Thread(target=_follow, args=[int(parent_id)], daemon=True).start()
    asyncio.run(_serve(address, scratch))
    os._exit(0)
