"""Captures and waveforms: files, pipes and sockets of complex samples. A file for each format."""

from .reader import Capture, CaptureReader, open_capture, read_capture
from .writer import CaptureWriter, write_capture

__all__ = [
    "Capture",
    "CaptureReader",
    "CaptureWriter",
    "open_capture",
    "read_capture",
    "write_capture",
]
