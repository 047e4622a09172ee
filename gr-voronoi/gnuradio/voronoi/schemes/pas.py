"""Probabilistic amplitude shaping."""

from __future__ import annotations

from ..codes import LdpcCode
from ..constellations import Constellation
from .recipe import MatrixCode, Recipe
from .scheme import Scheme

KEYS: tuple[str, ...] = ()


def recipe(
    name: str, points: Constellation, codes: list[str | MatrixCode], keys: dict[str, str]
) -> Recipe:
    raise NotImplementedError


def build(recipe: Recipe, points: Constellation, codes: list[LdpcCode | int]) -> Scheme:
    raise NotImplementedError
