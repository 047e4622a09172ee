"""Keeping a user's text from acting as a command where we show it."""

from __future__ import annotations


def printable(text: str) -> str:
    r"""With its control characters escaped, so that no name can drive a terminal.

    >>> print(printable("a\x1b[2Jµ"))
    a\x1b[2Jµ
    """
    return "".join(
        each if each.isprintable() or each == "\n" else ascii(each)[1:-1] for each in text
    )


def spreadsheet_text(text: str) -> str:
    """For a CSV cell. An apostrophe keeps a spreadsheet from taking it for a formula.

    >>> spreadsheet_text("=1+1.npy"), spreadsheet_text("a=1.npy")
    ("'=1+1.npy", 'a=1.npy')
    """
    shown = printable(text)
    return f"'{shown}" if shown.lstrip().startswith(("=", "+", "-", "@")) else shown
