import numpy as np
import pytest

from gnuradio import voronoi
from gnuradio.voronoi.lattices.matrix import generator_matrix
from helpers.data import power_db, random_bits
from helpers.enumeration import Enumerator

MATRIX = [[8, 0], [-4, 0.5]]
AS_SAVED = {
    "spaces": b"8 0\n-4 0.5\n",
    "commas": b"8,0\n-4, 0.5",
    "tabs": b"8\t0\r\n-4\t0.5\r\n",
    "semicolons": b"8;0;\n-4;0.5;\n;;\n",
    "decimal commas": b"8,0;0,0\n-4,0;0,5\n",
    "matlab": b"G = [8 0; -4 1/2];",
    "matlab on lines": b"G = [8, 0;\n     -4, .5];  % rows\n",
    "json": b"[[8,0],[-4,0.5]]",
    "numpy": b"array([[ 8. ,\n 0. ],\n       [-4. ,  0.5]], dtype=float32)",
    "savetxt": b"# 2 rows\n8.0e+00 0.0e+00\n\n-4.0e+00 5.0e-01\n",
    "spreadsheet": '\ufeffMy lattice 2,\r\n"x1","x2"\r\n"8","0"\r\n"−4","0.5"\r\n,\r\n'.encode(),
    "utf-16": "8\t0\n-4\t0.5".encode("utf-16"),
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_matrix_file_reads_the_same_however_it_was_saved(form, tmp_path):
    (tmp_path / "matrix").write_bytes(AS_SAVED[form])
    assert generator_matrix(tmp_path / "matrix").tolist() == MATRIX


@pytest.mark.parametrize(
    ("generator", "cause"),
    [
        ([[2, 4], [1, 2]], "singular"),
        ([[2.5, 0], [0, 4]], "2.5, which is not an integer"),
        ([[2, 0], [1]], "ragged"),
        ("[2 0; 1]", "ragged"),
        ("[2 0 0; 1 1 0]", "2 rows of 3 entries"),
        ("[2 0; 1 x]", "'x' is not a number"),
        ("[]", "no numbers"),
        ("[2 0; (1) 1]", "may mean a negative"),
        ("[2,0;0,0\n1.000;0,5]", "mixes decimal commas"),
        ([[np.nan, 0], [0, 1]], "finite"),
        ([[1j, 0], [0, 1]], "real"),
        ([1, 2], "square array"),
        ([[6, 0], [4, 4]], "determinant 24"),
        (np.eye(2), "1 to 24 bits"),
        ([[512, 0], [1, 512]], "too long in one direction"),
        (2 * np.eye(3), "odd dimension"),
        (2 * np.eye(26), "limit is 24"),
        ("absent.txt", "absent.txt: No such file"),
    ],
)
def test_a_bad_matrix_gets_its_cause(generator, cause):
    with pytest.raises(ValueError, match=cause):
        voronoi.constellation(generator=generator)


def test_a_ragged_file_gets_its_line(tmp_path):
    (tmp_path / "matrix").write_text("# mine\n2 0 0\n\n1 1\n1 0 1\n")
    with pytest.raises(ValueError, match="matrix, line 4: the matrix is ragged"):
        voronoi.lattice(generator=tmp_path / "matrix")


def skewed(rng, generator):
    """Another basis of the same lattice."""
    rows = generator.copy()
    for _ in range(3 * len(rows)):
        target, other = rng.choice(len(rows), 2, replace=False)
        rows[target] += rng.integers(-1, 2) * rows[other]
    return rows


@pytest.mark.parametrize("name", ["A2", "D4", "E8", "BW16", "Leech"])
def test_the_sphere_decoder_agrees_with_the_structured_ones(name, rng):
    built_in = voronoi.lattice(name)
    points = rng.normal(0, 30, (300, built_in.dimension))
    own = voronoi.lattice(generator=skewed(rng, built_in.generator))
    assert np.allclose(own.closest(points), built_in.closest(points))


@pytest.mark.parametrize("n", [1, 2, 5, 12])
def test_the_sphere_decoder_is_exact_on_random_lattices_and_ties(n, rng):
    lattice = voronoi.lattice(generator=rng.normal(size=(n, n)))
    enumerator = Enumerator(lattice.generator)
    points = np.vstack(
        [rng.normal(0, 9, (50, n)), rng.integers(-4, 4, (50, n)) / 2 @ lattice.generator]
    )
    for error in points - lattice.closest(points):
        assert enumerator.within(error, error @ error)[1] == pytest.approx(error @ error, abs=1e-9)


def test_a_users_copy_of_e8_gives_e8s_constellation(rng, tmp_path):
    path = tmp_path / "My E8: v2.txt"
    np.savetxt(path, skewed(rng, voronoi.lattice("E8").generator))
    own, bits = voronoi.constellation("Custom-24", generator=path), random_bits(rng, 24 * 400_000)
    assert np.allclose(own.modulate(bits), voronoi.constellation("E8-24").modulate(bits), rtol=1e-3)
    assert abs(power_db(own.modulate(bits))) < 0.01
    scheme = voronoi.scheme(f"{own.name}:hybrid")
    assert (
        scheme.name == voronoi.scheme(scheme.name).name == f"Custom-24:hybrid:2/3:generator={path}"
    )


def test_a_first_row_that_is_taken_for_a_title_is_named(tmp_path):
    (tmp_path / "a.csv").write_text("n/a,0\n4,4\n")
    with pytest.raises(ValueError, match="after line 1, which starts with text"):
        voronoi.lattice(generator=tmp_path / "a.csv")
