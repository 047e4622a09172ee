"""All that defines a scheme, its files' contents too, so that another machine can build it."""

from __future__ import annotations

import dataclasses
import hashlib

from ..codes.checks import Checks
from ..constellations.constellation import ConstellationRecipe


@dataclasses.dataclass(frozen=True)
class MatrixCode:
    """The code of an alist file."""

    path: str
    checks: Checks = dataclasses.field(compare=False)
    digest: str


@dataclasses.dataclass(frozen=True)
class Recipe:
    """A scheme's parts.

    Attributes:
        labeling: its name, which holds the chain.
        codes: for each level that can have one: a code, "0" (no data) or "1" (no code).
        settings: further keys of the name, as (key, value), in the name's order.
        outer: the strength of the outer code, if there is one.
    """

    constellation: ConstellationRecipe
    kind: str
    labeling: str
    codes: tuple[str | MatrixCode, ...]
    settings: tuple[tuple[str, str], ...] = ()
    outer: str = ""

    @property
    def name(self) -> str:
        words = [code.path if isinstance(code, MatrixCode) else code for code in self.codes]
        labels, _, exponents = self.labeling.partition(":")
        is_implied = labels != "hybrid" or exponents in (
            "",
            ",".join(map(str, range(1, len(words) + 1))),
        )
        keys = f":p={exponents}" * (not is_implied) + ":labels=natural" * (labels == "natural")
        if any(isinstance(code, MatrixCode) for code in self.codes):
            words, keys = [], f"{keys}:code={','.join(words)}"
        fields = filter(None, [self.constellation.base, self.kind, ",".join(words)])
        keys += "".join(f":{key}={value}" for key, value in self.settings)
        keys += f":outer={self.outer}" * bool(self.outer)
        return ":".join(fields) + keys + self.constellation.keys

    @property
    def fingerprint(self) -> str:
        """The same for the same waveform, wherever its files lie."""
        codes = tuple(code.digest if isinstance(code, MatrixCode) else code for code in self.codes)
        points = dataclasses.replace(self.constellation, generator_file="")
        name = dataclasses.replace(self, constellation=points, codes=codes).name
        return hashlib.sha256(name.encode()).hexdigest()[:16]
