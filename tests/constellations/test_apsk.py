"""DVB-S2X's APSK, against gr-dtv's modulator and against the definition of an LLR."""

import itertools

import numpy as np
import pytest

from gnuradio import dtv, voronoi
from gnuradio.voronoi.constellations.constellation import ConstellationRecipe
from gnuradio.voronoi.constellations.families.apsk import codes_of
from gnuradio.voronoi.constellations.families.point_list import PointList
from gnuradio.voronoi.metrics.merit import merit
from helpers.data import all_labels, random_bits
from helpers.flowgraphs import through
from helpers.llrs import by_definition, noisy
from helpers.processes import isolated

# gr-dtv's name for each layout, and the codes that the standards use it with.
STANDARD = {
    "PSK-8": {"8PSK": "3/4"},
    "APSK-8": {"8APSK": "100/180 104/180"},
    "APSK-16": {
        "16APSK": "2/3 3/4 4/5 5/6 8/9 9/10 26/45 3/5 28/45 23/36 25/36 13/18 140/180 154/180 "
        "2/3short 3/4short 4/5short 5/6short 8/9short 7/15short 8/15short 26/45short 3/5short "
        "32/45short",
        "8_8APSK": "90/180 96/180 100/180 18/30 20/30",
    },
    "APSK-32": {
        "32APSK": "3/4 4/5 5/6 8/9 9/10 3/4short 4/5short 5/6short 8/9short",
        "4_12_16APSK": "2/3 2/3short 32/45short",
        "4_8_4_16APSK": "128/180 132/180 140/180",
    },
    "APSK-64": {"64APSK": "128/180", "4_12_20_28APSK": "132/180", "8_16_20_20APSK": "7/9 4/5 5/6"},
    "APSK-128": {"128APSK": "135/180 140/180"},
    "APSK-256": {"256APSK": "116/180 20/30 124/180 128/180 22/30 135/180"},
}


@isolated
def test_points_and_labels_are_those_of_gr_dtv():
    for name, layouts in STANDARD.items():
        assert sorted(codes_of(name)) == sorted(" ".join(layouts.values()).split())
        for layout, codes in layouts.items():
            for code in codes.split():
                points = voronoi.scheme(f"{name}:bicm:{code}").constellation
                modulator = dtv.dvbs2_modulator_bc(
                    dtv.FECFRAME_SHORT if code.endswith("short") else dtv.FECFRAME_NORMAL,
                    getattr(dtv, "C" + code.removesuffix("short").replace("/", "_")),
                    getattr(dtv, f"MOD_{layout}"),
                    dtv.INTERPOLATION_OFF,
                )
                numbers = np.arange(2**points.bits_per_point).astype(np.uint8)
                theirs = through(numbers, [modulator], np.complex64)
                # Where the standard prints coordinates, their power is 1 to only four digits.
                theirs /= np.sqrt(np.mean(np.abs(theirs) ** 2))
                ours = points.modulate(
                    np.unpackbits(numbers[:, None], axis=1)[:, -points.bits_per_point :]
                )
                assert np.abs(ours - theirs).max() < 1e-6, (name, code)


def brute_force(points, y, snr_db, llr):
    labels = all_labels(points.bits_per_point)
    half = points.dimension // 2
    every = points.modulate(labels).reshape(-1, half).astype(complex)
    sharpness = np.broadcast_to(10 ** (snr_db / 10), y.shape).reshape(-1, 1, half)
    costs = (np.abs(y.reshape(-1, 1, half) - every) ** 2 * sharpness).sum(axis=2)
    return by_definition(-costs, labels, llr).clip(-30, 30).ravel()


def random_list(rng):
    return PointList(ConstellationRecipe("List"), rng.normal(size=(32, 4)).view(complex))


@pytest.mark.parametrize("name", [*STANDARD, "APSK-256:rings=20/30", "four dimensions"])
def test_llrs_and_decisions_are_those_of_a_search_through_all_points(name, rng):
    points = random_list(rng) if name == "four dimensions" else voronoi.constellation(name)
    for snr_db, llr in itertools.product((-5, 3 * points.bits_per_point, 40), ("exact", "maxlog")):
        _, y = noisy(points, rng, 301, snr_db)
        for told in (snr_db, snr_db + rng.uniform(-6, 6, len(y))):
            expected = brute_force(points, y, told, llr)
            assert points.llrs(y, told, llr=llr) == pytest.approx(expected, abs=3e-3)
        expected = brute_force(points, y, 20, "maxlog")
        is_clear = np.abs(expected) > 1e-4
        assert np.array_equal(points.demodulate(y)[is_clear], expected[is_clear] > 0)


def test_a_faulty_or_erased_symbol_tells_nothing(rng):
    points = voronoi.constellation("APSK-32")
    _, y = noisy(points, rng, 20, 15)
    snrs = np.full(20, 15.0)
    clean = points.llrs(y, snrs).reshape(20, 5)
    y[:3], snrs[3] = (np.nan, complex(1, np.inf), 1e30), -np.inf
    llrs = points.llrs(y, snrs).reshape(20, 5)
    assert not llrs[:4].any() and np.array_equal(llrs[4:], clean[4:]) and clean.all()


@pytest.mark.parametrize(
    ("name", "full", "rings"),
    [
        ("APSK-16:bicm:140/180", "APSK-16:bicm:140/180", "140/180"),
        ("16apsk", "APSK-16:bicm:3/4", "3/4"),
        ("8PSK", "PSK-8:bicm:3/4", ""),
        ("APSK-16:bicm:rings=2/3", "APSK-16:bicm:2/3", "2/3"),
        ("APSK-16:bicm:3/4:rings=2/3", "APSK-16:bicm:3/4:rings=2/3", "2/3"),
        ("APSK-64:uncoded", "APSK-64:uncoded:rings=132/180", "132/180"),
        ("APSK-16:bicm:4/5-s6480", "APSK-16:bicm:4/5-s6480:rings=140/180", "140/180"),
        ("APSK-32:bicm:1/2short", "APSK-32:bicm:1/2short:rings=2/3", "2/3"),
    ],
)
def test_a_full_name_pins_the_rings(name, full, rings):
    scheme = voronoi.scheme(name)
    assert (scheme.name, scheme.constellation.recipe.rings) == (full, rings)
    assert voronoi.scheme(full).recipe == scheme.recipe


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("APSK-16:hybrid", "take APSK-16:bicm"),
        ("APSK-16:sp:1/2,2/3", "take APSK-16:bicm"),
        ("APSK-16:pas", "square QAM"),
        ("APSK-16:bicm:labels=natural", "only its own labels"),
        ("APSK-16:bicm:offset=optimised", "no offset"),
        ("APSK-512:bicm", "or APSK-256"),
        ("APSK-128:bicm:rings=1/2", "135/180 or 140/180"),
        ("PSK-8:bicm:rings=3/4", "only APSK has rings"),
    ],
)
def test_what_apsk_lacks_is_refused(name, message):
    with pytest.raises(ValueError, match=message):
        voronoi.scheme(name)


def test_the_merit_of_8psk_is_the_textbooks():
    figures = {key: value for key, (value, _) in merit("8PSK", snr_db=14).items()}
    assert figures["power_efficiency_db"] == pytest.approx(
        10 * np.log10(3 * np.sin(np.pi / 8) ** 2)
    )
    assert (figures["neighbours"], figures["gray_penalty"]) == (2, 1)
    assert figures["peak_to_average_db"] == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(("name", "snr_db"), [("PSK-8", 13), ("APSK-32", 20)])
def test_the_estimated_error_rate_is_the_counted_one(name, snr_db, rng):
    points = voronoi.constellation(name)
    bits, y = noisy(points, rng, 200_000, snr_db)
    counted = np.mean(points.demodulate(y) != bits.ravel())
    assert merit(name, snr_db=snr_db)["bit_error_rate"].value == pytest.approx(counted, rel=0.1)


def test_16apsk_decodes_at_the_standards_snr_and_not_far_below(rng):
    """ETSI EN 302 307-1, Table 13, has 10.21 dB, with the standard's own interleaver."""
    scheme = voronoi.scheme("APSK-16:bicm:3/4")
    bits = random_bits(rng, scheme.info_bits)
    for snr_db, decodes in ((10.3, True), (9.8, False)):
        heard = voronoi.awgn(scheme.encode(bits), snr_db, seed=1)
        assert np.array_equal(scheme.decode(heard, snr_db), bits) == decodes


def test_the_modems_header_names_the_rings(rng):
    data = rng.bytes(5000)
    samples = voronoi.transmit(data, "APSK-32:bicm:140/180-s152-p2008:outer=rs8:rings=2/3short")
    assert voronoi.receive(voronoi.awgn(samples, 25, seed=1)).data == data
