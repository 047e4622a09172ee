"""Reading the names that users type."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence


def squeezed(name: object, what: str) -> str:
    """The name in lower case, without spaces and with plain hyphens."""
    if not isinstance(name, str):
        raise ValueError(f"a {what} is given by its name in quotes, not by {name!r}")
    # Word processors and PDFs turn a hyphen into one of these dashes.
    dashes = dict.fromkeys([*range(0x2010, 0x2015), 0x2212], "-")
    return "".join(name.translate(dashes).split()).lower()


def listed(words: Iterable[str], last: str = "and") -> str:
    """The words as a list in a sentence.

    >>> listed(["a", "b", "c"], "or")
    'a, b or c'
    """
    *first, final = words
    return f"{', '.join(first)} {last} {final}" if first else final


def unknown(what: str, name: str, known: Sequence[str]) -> ValueError:
    """The error for a name that does not exist, offering the nearest ones."""
    by_key = {word.lower(): word for word in known}
    close = difflib.get_close_matches(squeezed(name, what), by_key, n=3, cutoff=0.5)
    if close:
        advice = f"did you mean {listed((by_key[key] for key in close), 'or')}?"
    else:
        advice = f"try {listed(known, 'or')}"
    return ValueError(f"unknown {what} {name!r}; {advice}")


def one_of(what: str, name: str, known: Sequence[str]) -> str:
    """The entry of `known` that `name` spells, whatever its case and spaces."""
    for word in known:
        if squeezed(name, what) == word.lower():
            return word
    raise unknown(what, name, known)
