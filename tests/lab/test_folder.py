import pytest

from gnuradio.voronoi.lab.axis_table import axis_from_table


def read(text, tmp_path):
    (tmp_path / "axis.csv").write_text(text)
    return axis_from_table(["a.mat", "b.mat"], tmp_path / "axis.csv", None)


@pytest.mark.parametrize(
    "text",
    [
        "file,km\na.mat,80.5\n  \nb.mat,1200\n",
        "Reach of Monday,\n# exported\n\nfile,km\n,-\na,80.5\nb,1200\n",
        "sep=;\nfile;;km\na.mat;;80,5\nb.mat;;1200\n",
    ],
)
def test_a_table_is_read_as_spreadsheets_save_it(text, tmp_path):
    assert read(text, tmp_path) == ("km", [80.5, 1200])


@pytest.mark.parametrize("cell", ['"1,200"', "n/a", ""])
def test_a_cell_that_is_no_plain_number_is_refused(cell, tmp_path):
    with pytest.raises(ValueError, match=r"the km of a\.mat is"):
        read(f"file,km\na.mat,{cell}\nb.mat,80\n", tmp_path)
