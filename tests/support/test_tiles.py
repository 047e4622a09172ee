import numba
import numpy as np
import pytest

from gnuradio.voronoi.support.tiles import empty_tile, fill_tile, new_tile


@numba.njit
def through_tiles(rows, copy, turned):
    tile = new_tile(rows.shape[1], 32, rows.dtype)
    for first in range(0, len(rows), 32):
        for lane in range(fill_tile(rows, first, tile)):
            for i in range(rows.shape[1]):
                turned[i, first + lane] = tile[i, lane]
        empty_tile(tile, copy, first)


@pytest.mark.parametrize("dtype", [np.uint8, np.float32, np.float64])
def test_tiles_transpose_any_shape_and_stay_inside_it(dtype, rng):
    for count in (0, 1, 7, 8, 16, 17, 32, 33, 48, 95):
        for n in (0, 1, 2, 7, 8, 9, 16, 17, 24, 41):
            rows, turned = (
                rng.integers(1, 255, (count, n)).astype(dtype),
                np.zeros((n, count), dtype),
            )
            memory = np.zeros(rows.size + 64, dtype)
            through_tiles(rows, memory[32:-32].reshape(count, n), turned)
            assert np.array_equal(turned, rows.T)
            assert np.array_equal(memory, np.pad(rows.ravel(), 32))
