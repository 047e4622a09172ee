"""A sparse parity-check matrix."""

from __future__ import annotations

import dataclasses
import functools
import hashlib
import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


@dataclasses.dataclass(frozen=True, eq=False)
class Checks:
    """Row r has its ones in `columns[starts[r]:starts[r + 1]]`.

    Both arrays are unsigned, which spares kernels the test for a negative index.
    """

    n: int
    starts: NDArray[np.uint32]
    columns: NDArray[np.uint32]

    @classmethod
    def from_rows(cls, n: int, rows: Sequence[Sequence[int]]) -> Checks:
        starts = np.cumsum([0, *map(len, rows)]).astype(np.uint32)
        return cls(n, starts, np.fromiter(itertools.chain.from_iterable(rows), np.uint32))

    @functools.cached_property
    def digest(self) -> str:
        parts = (np.array([self.n]), self.starts, self.columns)
        return hashlib.sha256(b"".join(part.astype("<u4").tobytes() for part in parts)).hexdigest()

    def rows(self) -> list[list[int]]:
        columns = self.columns.tolist()
        return [columns[start:end] for start, end in itertools.pairwise(self.starts.tolist())]
