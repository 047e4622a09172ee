import pickle

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.codes.ldpc.code import Decoding
from gnuradio.voronoi.constellations.demappers.detection import Detection
from gnuradio.voronoi.schemes import build
from gnuradio.voronoi.schemes.fitted import FittedScheme
from gnuradio.voronoi.schemes.fitted_llrs import gray_llrs
from gnuradio.voronoi.schemes.fitted_modes import MODES


def rng(seed=1):
    return np.random.default_rng(seed)


@pytest.mark.parametrize("mode", MODES.values(), ids=lambda mode: f"{mode.name}-{mode.edition}")
def test_any_length_comes_back_at_its_modes_rate_and_unit_power(mode):
    for length in (5, *rng(mode.number).integers(6, 400, 2).tolist(), 2000):
        scheme, bits = FittedScheme(mode, length), np.unpackbits(bytearray(rng().bytes(length)))
        symbols = scheme.encode(bits)
        decided, _, points = scheme.receive_with_points(symbols, Detection(1e-4), Decoding())
        assert np.array_equal(decided, bits) and np.allclose(points, symbols, atol=1e-5)
    assert 8 * length / len(symbols) == pytest.approx(mode.rate, rel=0.002)
    assert np.mean(np.abs(symbols) ** 2) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("width, is_shaped", [(1, False), (2, False), (3, False), (2, True)])
def test_llrs_are_sums_over_the_grid(width, is_shaped):
    y = voronoi.awgn(np.zeros(37, np.complex64), 0, seed=1)
    noise = rng().uniform(0.02, 0.05, 37).astype(np.float32)
    indices = np.arange(-40, 40) if is_shaped else np.arange(2**width)
    levels = 0.3 * (indices + (0.5 if is_shaped else 0.5 - 2**width / 2))
    values = np.array([y.real, y.imag], np.float64)[..., None]
    chances = np.exp(-((values - levels) ** 2) / noise[:, None] - is_shaped * levels**2)
    gray = indices % 2**width ^ indices % 2**width >> 1
    ones = [gray >> bit & 1 for bit in reversed(range(width))]
    exact = np.array([np.log(chances @ one / (chances @ (1 - one))) for one in ones])
    found = gray_llrs(y, noise, 0.3, width, is_shaped)
    assert np.allclose(found.clip(-50, 50), exact.clip(-50, 50), atol=0.01)


@pytest.mark.parametrize("name", ["Radio-7:bytes=1516", "radio-3:bytes=1516:Edition=2"])
def test_a_name_and_a_recipe_give_the_same_scheme(name):
    scheme = voronoi.scheme(name)
    assert (scheme.name, scheme.info_bits) == (name.lower(), 8 * 1516)
    assert pickle.loads(pickle.dumps(scheme.mode)) is scheme.mode
    assert build(pickle.loads(pickle.dumps(scheme.recipe))) is scheme
    assert scheme.recipe.name == scheme.name


@pytest.mark.parametrize("rate", [2, 2.5, 3, 3.5])
def test_a_name_with_no_edition_keeps_its_square_qam(rate):
    first, twin = (voronoi.scheme(f"{each}-{rate}:bytes=100") for each in ("radio", "span"))
    assert np.array_equal(first.typical_symbols(1000), twin.typical_symbols(1000))


@pytest.mark.parametrize("rate", [2, 2.5, 3, 3.5])
def test_a_second_edition_has_the_points_of_its_long_frames(rate):
    fitted, long = (voronoi.scheme(f"radio-{rate}{keys}") for keys in (":bytes=9:edition=2", ""))
    assert np.array_equal(fitted.constellation.points, long.constellation.points)


@pytest.mark.parametrize(
    "name, words",
    [
        ("radio-3:bytes=0", "1 to 12288 bytes"),
        ("radio-3:bytes=12289", "1 to 12288 bytes"),
        ("radio-3:bytes=many", "1 to 12288 bytes"),
        ("radio-7:bytes=100:edition=2", "its latest is 1"),
        ("radio-3:bytes=100:edition=0", "its latest is 2"),
        ("radio-3:bytes=100:edition=new", "as in radio-3:bytes=1516:edition=2"),
        ("E8-24:bytes=100", "name of a mode"),
    ],
)
def test_a_bad_name_is_refused(name, words):
    with pytest.raises(ValueError, match=words):
        voronoi.scheme(name)


@pytest.mark.parametrize(
    "name", ["radio-3:bytes=3000", "radio-3:bytes=3000:edition=2", "radio-7:bytes=3000"]
)
def test_frames_decode_alike_alone_and_together_and_a_failed_one_gives_a_guess(name):
    scheme = voronoi.scheme(name)
    bits = rng().integers(0, 2, (3, scheme.info_bits), np.uint8)
    sent = scheme.encode(bits).reshape(3, -1)
    snrs_db = 3 * scheme.rate + np.array([[6], [-0.5], [6]])
    noise = np.broadcast_to(10 ** (-snrs_db / 10), sent.shape).astype(np.float32)
    y = sent + np.sqrt(noise) * voronoi.awgn(np.zeros_like(sent), 0, seed=1).reshape(3, -1)
    decided, reports, points = scheme.receive_with_points(y, Detection(noise), Decoding())
    assert [report.has_failed for report in reports] == [False, True, False]
    assert np.array_equal(decided.reshape(3, -1)[::2], bits[::2])
    assert 0.5 < np.mean(np.abs(points[1] - sent[1]) < 1e-4) < 1
    for row in range(3):
        alone = scheme.receive_with_points(y[row], Detection(noise[row]), Decoding())
        assert alone[1] == [reports[row]] and np.array_equal(alone[2], points[row])


@pytest.mark.parametrize("edition", [1, 2])
def test_erased_symbols_are_mended_where_all_bits_are_coded(edition):
    scheme = voronoi.scheme(f"radio-2:bytes=300:edition={edition}")
    bits = rng().integers(0, 2, scheme.info_bits, np.uint8)
    y, snrs_db = scheme.encode(bits), np.full(scheme.symbols, 20.0)
    y[100:200], snrs_db[100:200] = np.nan, -np.inf
    assert np.array_equal(scheme.decode(y, snrs_db), bits)
