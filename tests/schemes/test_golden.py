"""Released waveforms never change. Add lines to the golden files; never edit one."""

import hashlib
from pathlib import Path

import numpy as np
import pytest

from gnuradio import voronoi
from helpers.data import fixed_bits, write_alist
from helpers.processes import environment, python

GOLDEN = dict(
    line.split()
    for file in sorted(Path(__file__).parent.glob("golden*.txt"))
    for line in file.read_text().splitlines()
)


def digest(name):
    scheme = voronoi.scheme(name)
    symbols = scheme.encode(fixed_bits(scheme.info_bits))
    return hashlib.sha256(symbols.astype("<c8").tobytes()).hexdigest()[:24]


@pytest.mark.parametrize("name", GOLDEN)
def test_the_waveform_is_unchanged(name):
    assert digest(name) == GOLDEN[name]


def test_the_waveform_is_the_same_on_a_cpu_without_vector_extensions():
    names = ["E8-24:hybrid", "BW16-92:hybrid", "Leech-144:bicm", "Trellis256-7:hybrid:1/3,9/10"]
    script = f"from schemes.test_golden import digest; print(*map(digest, {names}))"
    done = python(
        "-c", script, env=environment(NUMBA_CPU_NAME="generic"), cwd=Path(__file__).parents[1]
    )
    assert done.stdout.split() == [GOLDEN[name] for name in names]


def test_an_alist_code_with_no_information_set_at_either_end_keeps_its_positions(tmp_path):
    rows = [
        [8 * band + (row + band * slope) % 8 for band in range(6)]
        for slope in range(3)
        for row in range(8)
    ]
    code = voronoi.ldpc_code(write_alist(tmp_path / "code", rows, 48))
    parity = [0, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15, 17, 21, 23, 25, 31, 33]
    assert np.setdiff1d(np.arange(48), code.info_positions).tolist() == parity
