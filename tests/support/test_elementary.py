import numba
import numpy as np

from gnuradio.voronoi.support import simd
from gnuradio.voronoi.support.elementary import LARGEST_EXPONENT, exp, log


def test_exp_and_log_match_numpy_over_their_whole_range():
    @numba.njit
    def apply(x, powers, logarithms):
        for at in range(0, len(x), 16):
            simd.store(powers, at, exp(simd.load(x, at)))
            simd.store(logarithms, at, log(simd.load(powers, at)))

    x = np.r_[np.linspace(-1, 1, 8000) * LARGEST_EXPONENT, np.linspace(-1, 1, 8000)].astype(
        np.float32
    )
    powers, logarithms = np.empty_like(x), np.empty_like(x)
    apply(x, powers, logarithms)
    assert np.allclose(powers, np.exp(x), 1e-5, 0)
    assert np.allclose(logarithms, np.log(powers.astype(float)), 1e-6, 0)
