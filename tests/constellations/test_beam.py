import itertools

import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.constellations.families import beam, costs
from gnuradio.voronoi.constellations.families.beam_stream import BeamStream
from gnuradio.voronoi.constellations.families.trellis import TrellisConstellation, shaping_code
from gnuradio.voronoi.constellations.mapper import KnownSymbols, SearchOptions
from gnuradio.voronoi.dsp.periodic import isolated_waveform
from gnuradio.voronoi.dsp.pulse import pulse

COSTS = ["peak", "steady"]


def plain_peak_cost(lines, polarisations):
    """Of each row of symbols, by the formula: pulses of 35 samples that start 15 early."""
    taps = pulse((np.arange(35) - 15) / 3, 0.2).round(4)
    total = (np.abs(lines) ** 2).sum(axis=1)
    for lane in range(polarisations):
        own = lines[:, lane::polarisations]
        waveform = np.zeros((len(own), 3 * own.shape[1] + 35), complex)
        for k in range(own.shape[1]):
            waveform[:, 3 * k : 3 * k + 35] += own[:, k, None] * taps
        judged = np.abs(waveform[:, : 3 * (own.shape[1] - 1) + 16]) ** 2
        total += costs.PEAK_STEEPNESS * (np.maximum(judged - costs.PEAK_LIMIT, 0) ** 2).sum(axis=1)
    return total


def plain_steady_cost(lines):
    total = excess = 0
    for energy in np.abs(lines.T) ** 2:
        excess = costs.STEADY_KEEP * excess + energy - costs.STEADY_MEAN
        total = total + energy + costs.STEADY_WEIGHT * excess**2
    return total


def problem(rng, points, n):
    return (
        rng.integers(-512, 512, (points, n), np.int16),
        rng.integers(0, 2, (points, n), np.uint8),
    )


@pytest.mark.parametrize("states", [4, 8, 256])
@pytest.mark.parametrize("polarisations", [0, 1, 2], ids=["steady", "peak", "two peaks"])
def test_a_full_beam_finds_the_least_cost_of_all_sequences(states, polarisations):
    rng = np.random.default_rng(states)
    code = shaping_code(states)
    cost = costs.peak_cost(0.2, polarisations) if polarisations else costs.steady_cost()
    all_cells = np.array(list(itertools.product(range(4), repeat=8)), np.uint8)
    all_syndromes = code.syndromes(all_cells)
    slots = beam.CONTEXT + np.array([[0, 1, 3, 4]])  # Known symbols before, between and after.
    for _ in range(12):
        places, syndromes = problem(rng, 1, 8)
        line = rng.uniform(-0.8, 0.8, (beam.CONTEXT + 7, 2)).astype(np.float32)
        rivals = all_cells[(all_syndromes == syndromes).all(axis=1)]
        lines = np.tile(line.view(np.complex64).T.astype(complex), (len(rivals), 1))
        lines[:, slots[0]] = ((places / 512 + rivals + 2) % 4 - 2).view(complex)
        totals = (
            plain_peak_cost(lines, polarisations) if polarisations else plain_steady_cost(lines)
        )

        cells = beam.search(code, cost, 256, places, syndromes, slots, line)

        [found] = np.flatnonzero((rivals == cells).all(axis=1))
        assert totals[found] == pytest.approx(totals.min(), abs=1e-3)
        assert np.array_equal(line.view(np.complex64)[:, 0], lines[found])


@pytest.mark.parametrize("width", [1, 3, 8, 9, 16, 40])
def test_a_narrow_beam_keeps_the_best_children(width):
    """Against the M-algorithm in plain numpy. Rounding may settle a near tie otherwise."""
    rng = np.random.default_rng(width)
    code = shaping_code(64)
    branches = np.array(list(itertools.product(range(4), repeat=2)), np.uint8)
    agreed = 0
    for _ in range(20):
        places, syndromes = problem(rng, 1, 20)
        paths = np.empty((1, 0), np.uint8)
        for end in range(2, 22, 2):
            paths = np.hstack([paths.repeat(16, axis=0), np.tile(branches, (len(paths), 1))])
            paths = paths[(code.syndromes(paths) == syndromes[:, :end]).all(axis=1)]
            lines = ((places[:, :end] / 512 + paths + 2) % 4 - 2).view(complex)
            paths = paths[plain_peak_cost(lines, 1).argsort()[:width]]
        cells = BeamStream(code, costs.peak_cost(0.2, 1), width).search(places, syndromes)
        agreed += np.array_equal(cells[0], paths[0])
    assert agreed >= 19


@pytest.mark.parametrize("cost", [costs.peak_cost(0.2, 2), costs.steady_cost()])
@pytest.mark.parametrize("n", [12, 40, 400])  # In short points a thread's guess is often wrong.
def test_calls_and_threads_do_not_change_the_cells(cost, n):
    rng = np.random.default_rng(n)
    code = shaping_code(256)
    places, syndromes = problem(rng, 41, n)
    whole = BeamStream(code, cost, 8).search(places, syndromes)
    stream = BeamStream(code, cost, 8, threads=3)
    parts = zip(np.split(places, [1, 1, 4, 30]), np.split(syndromes, [1, 1, 4, 30]))
    assert np.array_equal(np.vstack([stream.search(*part) for part in parts]), whole)
    alone = [BeamStream(code, cost, 8).search(places[[k]], syndromes[[k]]) for k in range(41)]
    assert not np.array_equal(np.vstack(alone), whole)

    spots = np.sort(rng.choice(41 * n // 2 + 60, 60, replace=False))
    known = KnownSymbols(spots, rng.uniform(-1, 1, 120).astype(np.float32).view(np.complex64))
    one, many = (BeamStream(code, cost, 8, k).search(places, syndromes, known) for k in (1, 7))
    assert np.array_equal(one, many)


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("labeling", ["gray", "natural", "hybrid:2", "sp"])
@pytest.mark.parametrize("size", [6, 7, 18])
def test_any_choice_of_the_transmitter_has_the_same_label(cost, labeling, size):
    points = voronoi.constellation(f"Trellis64-{size}", cost=cost)
    bits = np.random.default_rng(size).integers(0, 2, 3 * points.bits_per_point, np.uint8)
    sent = []
    for options in [SearchOptions(), SearchOptions(1), SearchOptions(37, 0.9, 2)]:
        mapper = points.mapper(labeling, options)
        sent.append(np.empty(3 * 540, np.complex64))
        mapper.modulate_into(sent[-1], mapper.labeling.split(bits, 9))
        assert np.array_equal(points.demodulate(sent[-1], labeling=labeling), bits)
    assert np.array_equal(sent[0], points.modulate(bits, labeling=labeling))
    assert not np.array_equal(sent[0], sent[1])


@pytest.mark.parametrize("cost", ["energy", *COSTS])
@pytest.mark.parametrize("dimension", [2, 14, 200])
def test_a_point_may_have_any_even_dimension(cost, dimension):
    points = TrellisConstellation(8, 7, cost, dimension)
    bits = np.random.default_rng(1).integers(0, 2, 5 * points.bits_per_point, np.uint8)
    symbols = points.modulate(bits)
    assert len(symbols) == 5 * dimension // 2
    assert np.array_equal(points.demodulate(symbols), bits)
    assert np.array_equal(points.llrs(symbols, 40) > 0, bits)


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("name", ["Trellis4-6", "Trellis32-9", "Trellis256-4", "Trellis4096-13"])
def test_the_pinned_scale_gives_unit_power(cost, name):
    symbols = voronoi.constellation(name, cost=cost).typical_symbols(100_000)
    assert 10 * np.log10(np.mean(np.abs(symbols) ** 2)) == pytest.approx(0, abs=0.04)


def test_steady_does_not_make_up_for_the_silence_before_a_stream():
    points = voronoi.constellation("Trellis256-8:cost=steady")
    generator = np.random.default_rng(1)
    first = np.array([points.random_symbols(1, generator)[:2] for _ in range(40)])
    assert np.mean(np.abs(first) ** 2) < 1.7  # Any point starts high, as it has few choices yet.


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("E8-24:cost=peak", "only a trellis has a cost"),
        ("QAM-64:cost=energy", "only a trellis has a cost"),
        ("Trellis8-8:cost=peek", "did you mean peak"),
        ("Trellis8-8:cost=peak:offset=optimised", "no offset to choose"),
    ],
)
def test_a_wrong_cost_is_refused(name, message):
    with pytest.raises(ValueError, match=message):
        voronoi.constellation(name)


@pytest.mark.parametrize("size", [8, 9], ids=["square", "turned"])
def test_the_rails_cost_lowers_the_peaks_of_i_and_q_and_keeps_labels_and_power(size):
    scheme = voronoi.scheme(f"Trellis64-{size}:uncoded:cost=peak")
    bits = np.random.default_rng(size).integers(
        0, 2, -(-40000 // scheme.symbols) * scheme.info_bits
    )
    usual, rails = (scheme.encoder(limit=limit).encode(bits) for limit in ("envelope", "rails"))

    def peak_db(symbols):
        values = isolated_waveform(symbols, 0.2, 4).view(np.float32)
        return 20 * np.log10(np.quantile(np.abs(values), 0.995))

    assert peak_db(rails) < peak_db(usual) - 0.5
    assert np.mean(np.abs(rails) ** 2) == pytest.approx(1, abs=0.02)
    assert np.array_equal(scheme.decode(rails, 60), bits)
