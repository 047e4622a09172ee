"""GNU Radio's serialised PMTs, in the File Meta Sink's headers and in ZeroMQ's tags."""

from __future__ import annotations

from typing import Any


def _library() -> Any:
    try:
        from gnuradio import gr  # noqa: F401  # Without it, a `pmt` would be PyPI's stranger.

        import pmt  # isort: skip
    except ImportError:
        raise ImportError(
            "GNU Radio's headers and tags are read by GNU Radio, which this Python cannot import; "
            "use ./run, or send the samples without them"
        ) from None
    return pmt


def first_value(data: bytes) -> Any:
    """The PMT that the data start with, as a Python value."""
    pmt = _library()
    return pmt.to_python(pmt.deserialize_str(data))


def first_size(data: bytes) -> int:
    """The bytes that it takes."""
    pmt = _library()
    return len(pmt.serialize_str(pmt.deserialize_str(data)))
