import numpy as np
import pytest

from gnuradio import voronoi
from helpers.data import bpsk_llrs, random_bits


@pytest.mark.parametrize(("s", "p"), [(700, 0), (0, 500), (333, 101)])
def test_a_codeword_is_the_standards_with_evenly_spread_bits_left_out(s, p, rng):
    mother, code = voronoi.ldpc_code("2/3short"), voronoi.ldpc_code(f"2/3short-s{s}-p{p}")
    assert (code.n, code.k) == (16200 - s - p, 10800 - s)
    gone = [i * 10800 // s for i in range(s)] + [10800 + i * 5400 // p for i in range(p)]
    info = random_bits(rng, 10800)
    info[gone[:s]] = 0
    expected = np.delete(mother.encode(info), gone)
    assert np.array_equal(code.encode(expected[: code.k]), expected)


@pytest.mark.parametrize("algorithm", ["fast", "sum-product", "flooding"])
@pytest.mark.parametrize(
    ("name", "fails_db", "decodes_db"),
    [
        ("2/3short-s4000", 1.0, 2.4),
        ("2/3short-p1500", 3.4, 4.6),
        ("2/3short-s2000-p1000", 2.5, 3.9),
    ],
)
def test_the_threshold_moves_with_the_rate(name, fails_db, decodes_db, algorithm, rng):
    """That of the whole code is 3.1 dB."""
    code = voronoi.ldpc_code(name)
    bits = random_bits(rng, 2 * code.k)
    for snr_db in (fails_db, decodes_db):
        decoded = code.decode(bpsk_llrs(rng, code.encode(bits), snr_db), algorithm=algorithm)
        assert np.array_equal(decoded, bits) == (snr_db == decodes_db)


def test_names_are_spelled_one_way_and_work_in_schemes():
    assert voronoi.ldpc_code("2/9 - S0 - P060").name == "2/9-p60"
    assert voronoi.ldpc_code("2/9-s0") is voronoi.ldpc_code("2/9")
    scheme = voronoi.scheme("E8-48:hybrid:2/9-s3600,154/180-s1600-p2000")
    assert (scheme.symbols, voronoi.scheme(scheme.name)) == (30600, scheme)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("2/9-s7201", "s7200"),
        ("9/10-p3241", "p3240"),
        *((name, "2/9-s3000-p600") for name in ("2/9-p6-s3", "2/9s300", "7/8-s10", "2/9-s")),
    ],
)
def test_a_bad_cut_is_refused(name, advice):
    with pytest.raises(ValueError, match=advice):
        voronoi.ldpc_code(name)
