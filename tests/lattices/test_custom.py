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
    "sizes": b"2 2\n8 0\n-4 0.5\n",
    "size": b"2\n8 0\n-4 0.5\n",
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


ROOT = 3**0.5
COMPUTED = {
    "G = 0.25 * [\n4 0;\n2 6\n];": [[1, 0], [0.5, 1.5]],
    "G = (1/4).*[4 0; 2 6]": [[1, 0], [0.5, 1.5]],
    "G = 1/4 * ...\n  [4 0\n2 6]": [[1, 0], [0.5, 1.5]],
    "G = [\n4 0\n2 6\n] / 4;": [[1, 0], [0.5, 1.5]],
    "G = np.array([[4, 0],\n [2, 6]]) * 3 / 12": [[1, 0], [0.5, 1.5]],
    "G = -[\n4 0\n2 6]": [[-4, 0], [-2, -6]],
    "G = [4 2; 0 6]';": [[4, 0], [2, 6]],
    "g = 1 / np.sqrt(3) * np.array([\n[3, 0],\n[3, 3]]).T": [[ROOT, ROOT], [0, ROOT]],
    "B = [2 0; -1 sqrt(3) / 3];": [[2, 0], [-1, ROOT / 3]],
    "{{2, 0}, {-Sqrt[3/4], 2*Sqrt[3]}}": [[2, 0], [-ROOT / 2, 2 * ROOT]],
    "Lattice A2 [Conway], det = 4\n2 0\n1 2": [[2, 0], [1, 2]],
    "G = Matrix([\n[2, 0],\n[1, 2]\n])": [[2, 0], [1, 2]],
}


def test_a_matrix_in_a_name_may_have_roots():
    assert np.allclose(voronoi.lattice(generator="[2 0; 1 √3]").generator, [[2, 0], [1, ROOT]])


@pytest.mark.parametrize("text", COMPUTED)
def test_a_factor_a_root_or_a_transposition_is_applied(text, tmp_path):
    (tmp_path / "matrix.m").write_text(text, encoding="utf-8")
    assert np.allclose(voronoi.lattice(generator=tmp_path / "matrix.m").generator, COMPUTED[text])


@pytest.mark.parametrize(
    "start",
    ["s = 0.5;\nG = s * [", "G = 2^-1 * [", "G = inv([", "G = A \\ [", "G = 1/2 *", "G = [cos(1)"],
)
def test_other_computing_is_refused_and_never_dropped(start, tmp_path):
    (tmp_path / "matrix.m").write_text(f"{start}\n4 0\n2 6\n]")
    with pytest.raises(ValueError, match=r"line \d: .* computes with more than numbers"):
        voronoi.lattice(generator=tmp_path / "matrix.m")


@pytest.mark.parametrize(
    "text",
    ["[[2, 0],\n2*[1, 2]]", "2*[2 0]\n[1 2]", "[2 0]\n[1 2]/2", "[2 0; 1 2sqrt(3)]"],
)
def test_a_factor_of_one_part_is_never_applied_to_another(text, tmp_path):
    (tmp_path / "matrix.m").write_text(text)
    with pytest.raises(ValueError, match="computes with"):
        voronoi.lattice(generator=tmp_path / "matrix.m")


def test_a_matrix_under_its_sizes_is_read(tmp_path):
    np.savetxt(tmp_path / "a.txt", matrix := np.tri(4), header="4 4", comments="")
    assert np.array_equal(generator_matrix(tmp_path / "a.txt"), matrix)
