"""The two messages behind a precoded frame's header: how many feedback taps, and then those."""

from __future__ import annotations

import numpy as np

from ...support.arrays import Symbols
from .feedback import MOST_TAPS, Feedback, packed_bytes
from .header import checked_message, coded_symbols, known_sequence, phase_locked, protected

# The known sequence that whitens them on the first polarisation. The second has the next.
_SEQUENCE = 16
COUNT_SYMBOLS = coded_symbols(1)


def symbols_for(count: int) -> int:
    """Of both messages, for so many taps."""
    return COUNT_SYMBOLS + (coded_symbols(packed_bytes(count)) if count else 0)


def feedback_symbols(feedback: Feedback | None) -> int:
    return symbols_for(feedback.count) if feedback else 0


def with_feedback(head: Symbols, feedback: Feedback | None) -> Symbols:
    """A (polarisations, symbols) head, and any messages behind it."""
    if not feedback:
        return head
    messages = filter(None, (bytes([feedback.count]), feedback.packed()))
    coded = np.concatenate([protected(message) for message in messages])
    return np.hstack([head, coded * _whitening(len(head), len(coded))])


def read_count(received: Symbols) -> int:
    """From (polarisations, `COUNT_SYMBOLS`) symbols, which start in phase and at unit gain.

    Like `read_feedback`, it raises ValueError if they are unreadable or cannot be used.
    """
    count = _message(received, 0)[0]
    if count > MOST_TAPS // len(received):
        raise ValueError(f"it claims {count} feedback taps, which is more than any frame has")
    return count


def read_feedback(received: Symbols, count: int) -> Feedback:
    """From the symbols of both messages."""
    return Feedback.unpacked(_message(received, COUNT_SYMBOLS), count) if count else Feedback(())


def _message(received: Symbols, first: int) -> bytes:
    symbols = phase_locked(received, _whitening(*received.shape))
    if not (message := checked_message(symbols[first:])):
        raise ValueError("it is precoded, and its feedback taps are unreadable")
    return message


def _whitening(polarisations: int, count: int) -> Symbols:
    return np.stack([known_sequence(_SEQUENCE + row, count) for row in range(polarisations)])
