import numba
import numpy as np
import pytest

from gnuradio.voronoi.support import simd


@pytest.mark.parametrize(
    ("operation", "plain"),
    [
        (simd.add_saturated, lambda a, b: np.clip(a + b, -128, 127)),
        (simd.subtract_saturated, lambda a, b: np.clip(a - b, -128, 127)),
        (simd.subtract_to_zero, lambda a, b: np.maximum(a % 256 - b % 256, 0)),
        (simd.minimum, np.minimum),
        (simd.maximum, np.maximum),
        (simd.unsigned_minimum, lambda a, b: np.minimum(a % 256, b % 256)),
        (simd.unsigned_maximum, lambda a, b: np.maximum(a % 256, b % 256)),
    ],
)
def test_byte_operations_match_numpy_on_every_pair(operation, plain):
    @numba.njit
    def apply(a, b, out):
        for at in range(0, len(a), lanes):
            simd.store(out, at, operation(simd.load(a, at), simd.load(b, at)))

    lanes = simd.LANES[8]
    a, b = (axis.ravel() for axis in np.mgrid[-128:128, -128:128])
    out = np.empty(len(a), np.int8)
    apply(a.astype(np.int8), b.astype(np.int8), out)
    assert np.array_equal(out, plain(a, b).astype(np.int8))
