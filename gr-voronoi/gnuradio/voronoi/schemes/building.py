"""From a recipe to its scheme."""

from __future__ import annotations

import dataclasses
import functools

from .. import constellations
from ..codes import LdpcCode, ldpc_code
from ..codes.ldpc.sparse_code import sparse_code
from ..codes.outer import reed_solomon
from .fitted import fitted_scheme_named
from .multilevel import MultilevelScheme
from .outer import BurstScheme, OuterScheme
from .pas import PasScheme
from .recipe import MatrixCode, Recipe
from .scheme import Scheme


def of_least_energy(scheme: Scheme) -> Scheme:
    """With `cost=energy`. It has the same labels and receiver, on a grid of another scale."""
    points = dataclasses.replace(scheme.recipe.constellation, cost="energy")
    return build(dataclasses.replace(scheme.recipe, constellation=points))


@functools.lru_cache(maxsize=16)
def build(recipe: Recipe) -> Scheme:
    """The same object for the same recipe, as long as it is among the latest."""
    if recipe.kind == "fitted":
        fitted = fitted_scheme_named(recipe.name)
        assert fitted
        return fitted
    if recipe.outer and recipe.kind != "pas":
        wrapper = BurstScheme if recipe.outer.startswith(reed_solomon.PREFIX) else OuterScheme
        return wrapper(recipe, build(dataclasses.replace(recipe, outer="")))
    codes: list[LdpcCode | int] = []
    for code in recipe.codes:
        if isinstance(code, MatrixCode):
            codes.append(sparse_code(code.path, code.checks))
        else:
            codes.append(int(code) if code in ("0", "1") else ldpc_code(code))
    if recipe.interleaves_parity:
        codes = [
            code.with_interleaved_parity() if isinstance(code, LdpcCode) else code for code in codes
        ]
    is_bicm = recipe.kind == "bicm"
    points = constellations.build(recipe.constellation)
    if recipe.kind == "pas":
        return PasScheme(recipe, points, [code for code in codes if isinstance(code, LdpcCode)])
    return MultilevelScheme(recipe, points, codes if is_bicm else [*codes, 1], interleave=is_bicm)
