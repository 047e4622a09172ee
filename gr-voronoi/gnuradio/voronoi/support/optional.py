"""Libraries that only some functions need."""

from __future__ import annotations

import importlib
from typing import Any


def need(module: str) -> Any:
    """Import it now, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        import numpy

        package = module.partition(".")[0]
        package = {"zmq": "pyzmq"}.get(package, package)
        raise ImportError(
            f"this needs {package} ({error}); install it, leaving numpy as it is: "
            f"pip install {package} numpy=={numpy.__version__}"
        ) from error
