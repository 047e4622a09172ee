"""Finished points of a run that has not ended, so that it can resume."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
import logging
from pathlib import Path
from typing import Any

import platformdirs

from ..support.atomic import write_atomically

_log = logging.getLogger(__name__)


@functools.cache
def source_digest() -> str:
    """Of the whole package, since any change to it may change a count."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


class Journal:
    """A file for each point, named after all that its result depends on.

    Attributes:
        recalled: how many points came from an earlier run.
    """

    def __init__(self) -> None:
        self._folder = platformdirs.user_cache_path("gr-voronoi", appauthor=False) / "unfinished"
        self.recalled = 0
        self._known: dict[Path, Any] = {}
        self._has_warned = False

    def _path(self, key: Any) -> Path:
        name = hashlib.sha256(json.dumps([source_digest(), key]).encode()).hexdigest()[:32]
        return self._folder / f"{name}.json"

    def get(self, key: Any) -> Any:
        """What was put under `key`, or None."""
        path = self._path(key)
        if path not in self._known:
            with contextlib.suppress(OSError, ValueError):
                self._known[path] = json.loads(path.read_bytes())
                self.recalled += 1
        return self._known.get(path)

    def put(self, key: Any, value: Any) -> None:
        self._known[self._path(key)] = value
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self._path(key), json.dumps(value).encode())
        except OSError as error:
            if not self._has_warned:
                _log.warning(
                    "this run cannot be resumed (%s); set XDG_CACHE_HOME to a writable folder",
                    error,
                )
            self._has_warned = True

    def clear(self) -> None:
        """Forget this run's points, once its results are safe."""
        for path in self._known:
            with contextlib.suppress(OSError):
                path.unlink()
