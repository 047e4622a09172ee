"""All that defines a scheme, its files' contents too, so that another machine can build it."""

from __future__ import annotations

import dataclasses
import hashlib
import itertools

from ..codes.ldpc.checks import Checks
from ..constellations.constellation import ConstellationRecipe
from ..constellations.labelings.labeling import LabelingName


@dataclasses.dataclass(frozen=True)
class MatrixCode:
    """The code of a file."""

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
        interleaves_parity: whether it has `parity=interleaved`.
        declines_outer: whether it was named with `outer=none`, so that the modem adds no outer
            code. That changes no symbol of the scheme, and so neither name nor fingerprint.
    """

    constellation: ConstellationRecipe
    kind: str
    labeling: str
    codes: tuple[str | MatrixCode, ...]
    settings: tuple[tuple[str, str], ...] = ()
    outer: str = ""
    interleaves_parity: bool = False
    declines_outer: bool = False

    @property
    def name(self) -> str:
        """The full name, with every default code spelled out."""
        if self.kind == "fitted":
            return dict(self.settings)["name"]
        codes = ",".join(code.path if isinstance(code, MatrixCode) else code for code in self.codes)
        has_files = any(isinstance(code, MatrixCode) for code in self.codes)
        labels = LabelingName.parse(self.labeling)
        fields = [self.constellation.base, self.kind]
        if codes and not has_files:
            fields.append(codes)
        if labels.kind == "hybrid" and labels.widths not in ((1,), (1,) * len(self.codes)):
            fields.append(f"p={','.join(map(str, itertools.accumulate(labels.widths)))}")
        if labels.kind == "natural":
            fields.append("labels=natural")
        if has_files:
            fields.append(f"code={codes}")
        fields += [f"{key}={value}" for key, value in self.settings]
        if self.interleaves_parity:
            fields.append("parity=interleaved")
        if self.outer:
            fields.append(f"outer={self.outer}")
        points = self.constellation
        if self.codes == (points.rings,):  # A code implies its own rings.
            points = dataclasses.replace(points, rings="")
        return ":".join(fields) + points.keys

    @property
    def fingerprint(self) -> str:
        """The same for the same waveform, wherever its files lie."""
        codes = tuple(code.digest if isinstance(code, MatrixCode) else code for code in self.codes)
        points = dataclasses.replace(self.constellation, generator_file="")
        name = dataclasses.replace(self, constellation=points, codes=codes).name
        return hashlib.sha256(name.encode()).hexdigest()[:16]
