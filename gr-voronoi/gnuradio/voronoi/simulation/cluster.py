"""Running tasks on Dask: on local processes, on an existing cluster, or in this process."""

from __future__ import annotations

import collections
import contextlib
import logging
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from .. import __version__
from ..support.arrays import checked_count
from ..support.optional import need
from ..support.threads import cores

_log = logging.getLogger(__name__)

_MOST_RESTARTS = 5  # In a row, with no task finished in between.
_CONNECT_SECONDS = 10
_LOOK_SECONDS = 1.0
# In the scratch folder, which only its owner can open.
CREDENTIALS = "credentials"

_has_lost_dasks_threads = False


def _note_fork() -> None:
    """Dask starts threads when it is imported. A forked child would wait for them for ever."""
    global _has_lost_dasks_threads
    _has_lost_dasks_threads = "distributed" in sys.modules


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


def without_dashboard(node: type) -> type:
    """Dask's scheduler and workers open an HTTP port even with no dashboard; these close it."""

    class Closed(node):  # type: ignore[misc]
        def start_http_server(self, routes: Any, *_: Any, **__: Any) -> None:
            super().start_http_server([], "127.0.0.1:0")
            self.http_server.stop()

    return Closed


class Cluster:
    """Nothing starts before the first task, by when the caller has compiled the kernels.

    Args:
        scheduler: the address of a Dask scheduler, or a Dask client or cluster.
        workers: how many local processes to start otherwise; None is one for each core, and 0
            runs tasks in this process without Dask.
    """

    def __init__(self, scheduler: Any, workers: int | None) -> None:
        if scheduler is not None and workers is not None:
            raise ValueError("give either a scheduler or a number of local workers, not both")
        if _has_lost_dasks_threads and (scheduler is not None or workers):
            raise ValueError(
                "Dask cannot run in a process that was forked after it had started; give "
                'workers=0, or start the process with multiprocessing\'s method "spawn"'
            )
        workers = 0 if _has_lost_dasks_threads else workers
        self._scheduler = scheduler
        self._workers = checked_count(cores() if workers is None else workers, "workers", 0, 1024)
        self._client: Any = None
        self._processes: list[subprocess.Popen[bytes]] = []
        self._restarts = 0
        self._has_warned = False
        self._fetcher = ThreadPoolExecutor(1)
        self._resources = contextlib.ExitStack()
        self._resources.callback(self._fetcher.shutdown, wait=False)

    def close(self) -> None:
        self._resources.close()

    @property
    def is_in_process(self) -> bool:
        return self._scheduler is None and not self._workers

    def threads(self) -> int:
        """How many tasks can run at once."""
        if self._scheduler is None:
            return max(self._workers, 1)
        return max(sum(self._connected().nthreads().values()), 1)

    def in_order(
        self, task: Callable[..., Any], calls: Iterable[tuple[Any, ...]]
    ) -> Generator[Any]:
        """The result of each call, working only a little ahead. Closing this drops the rest."""
        if self.is_in_process:
            yield from (task(*arguments) for arguments in calls)
            return
        ahead = self.threads() + 1
        running: collections.deque[tuple[_Call, Any]] = collections.deque()
        try:
            for arguments in calls:
                call = _Call(task, arguments)
                running.append((call, self._submitted(call)))
                if len(running) > ahead:
                    yield self._result(*running.popleft())
            while running:
                yield self._result(*running.popleft())
        finally:
            running.clear()  # Dask cancels a task when its future is dropped.

    def _submitted(self, call: _Call) -> Any:
        return self._connected().submit(call, pure=False)

    def _result(self, call: _Call, future: Any) -> Any:
        """A task that our own cluster loses with a connection is submitted again.

        With a recent OpenSSL, Python reports a write to a dead worker on the next TLS socket that
        it reads as well. So a worker's death can cut the client off, which then connects again.
        """
        distributed = need("distributed")
        lost = (distributed.CancelledError, distributed.comm.CommClosedError)
        for _ in range(_MOST_RESTARTS if self._scheduler is None else 0):
            with contextlib.suppress(*lost):
                return self._fetched(future)
            future = self._submitted(call)
        try:
            return self._fetched(future)
        except lost as error:
            raise _lost_task(error) from error

    def _fetched(self, future: Any) -> Any:
        """Dask reruns the tasks of a lost worker; we replace the worker if it was ours."""
        # A time-out of Dask's own would cancel a fetch half way, which can break its client.
        fetch = self._fetcher.submit(future.result)
        try:
            while not wait([fetch], _LOOK_SECONDS).done:
                self._look_after_workers()
            result = fetch.result()
        except need("distributed").KilledWorker as error:
            raise _lost_task(error) from error
        finally:
            future.release()  # Ends a fetch that still waits.
        self._restarts = 0
        return result

    def _look_after_workers(self) -> None:
        for index, process in enumerate(self._processes):
            if process.poll() is not None:
                self._restarts += 1
                if self._restarts > _MOST_RESTARTS * self._workers:
                    raise ChildProcessError(
                        "the local workers keep dying; try with 0 workers to see why"
                    )
                _end(process)
                self._processes[index] = self._start_worker()
        if self._scheduler is not None and not self._has_warned and not self._client.nthreads():
            _log.warning("the scheduler has no workers; waiting for some")
            self._has_warned = True

    def _connected(self) -> Any:
        if self._client is None:
            distributed = need("distributed")
            place = self._scheduler
            if isinstance(place, distributed.Client):
                self._client = place
                return place
            security = None
            if place is None:
                for chatter in map(logging.getLogger, ("distributed", "distributed.client")):
                    self._resources.callback(chatter.setLevel, chatter.level)
                    chatter.setLevel(logging.CRITICAL)
                self._scratch = self._resources.enter_context(
                    tempfile.TemporaryDirectory(prefix="gr-voronoi-")
                )
                # Any local user can reach a loopback port, and Dask runs what it is sent.
                need("cryptography")
                security = distributed.Security.temporary()
                Path(self._scratch, CREDENTIALS).write_bytes(pickle.dumps(security))
                options = {"host": "127.0.0.1", "port": 0, "dashboard": False}
                options |= {"protocol": "tls", "security": security}
                scheduler = {"cls": without_dashboard(distributed.Scheduler), "options": options}
                place = self._resources.enter_context(
                    distributed.SpecCluster(scheduler=scheduler, security=security)
                )
            try:
                client = distributed.Client(
                    place, timeout=_CONNECT_SECONDS, set_as_default=False, security=security
                )
            except (OSError, ValueError) as error:
                raise ValueError(
                    f"no Dask scheduler answers at {place}; check the address, as in tcp://HOST:8786"
                ) from error
            self._resources.callback(client.close)
            self._client = client
            if self._scheduler is None:
                self._resources.callback(lambda: _end(*self._processes))
                self._processes = [self._start_worker() for _ in range(self._workers)]
        return self._client

    def _start_worker(self) -> subprocess.Popen[bytes]:
        """A plain child process: multiprocessing would run an unguarded script again."""
        path = os.pathsep.join(filter(None, sys.path))
        return subprocess.Popen(
            [
                sys.executable,
                "-m",
                f"{__package__}.worker",
                self._client.scheduler.address,
                self._scratch,
                str(os.getpid()),
            ],
            env={
                **os.environ,
                "PYTHONPATH": path,
                "OMP_NUM_THREADS": "1",
                "OPENBLAS_NUM_THREADS": "1",
            },
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for us alone.
        )


class _Call:
    """Keeps Dask from looking into the arguments, where it would rebuild our dataclasses."""

    def __init__(self, task: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._version = __version__
        self._task = task
        self._arguments = arguments

    def __call__(self) -> Any:
        if self._version != __version__:
            raise ValueError(
                f"a worker has gr-voronoi {__version__}; install {self._version} there too"
            )
        return self._task(*self._arguments)


def _lost_task(error: BaseException) -> ChildProcessError:
    return ChildProcessError(f"the cluster lost a task ({error}); run again to resume")


def _end(*processes: subprocess.Popen[bytes]) -> None:
    for process in processes:
        process.kill()
        process.wait()
