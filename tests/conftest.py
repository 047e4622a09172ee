import os
import socket
from pathlib import Path

import numpy as np
import pytest

# Tests that run with an empty home folder still share the compiled kernels.
_cache_home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
os.environ.setdefault("NUMBA_CACHE_DIR", str(_cache_home))
os.environ["GR_CONF_LOG_LOG_FILE"] = "stderr"
os.environ["GR_CONF_LOG_LOG_LEVEL"] = "warn"


@pytest.fixture
def rng():
    return np.random.default_rng(2718)


@pytest.fixture(autouse=True)
def own_cache_folder(tmp_path_factory, monkeypatch):
    """So that no test resumes from the points of another, or of the user."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture
def unused_address():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return f"tcp://127.0.0.1:{free.getsockname()[1]}"
