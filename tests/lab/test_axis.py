import pytest

from gnuradio.voronoi.lab.axis_names import axis_from_names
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
        "note,km,file\nfirst,80.5,a.mat\nsecond,1200,b.mat\n",
    ],
)
def test_a_table_is_read_as_spreadsheets_save_it(text, tmp_path):
    assert read(text, tmp_path) == ("km", [80.5, 1200])


@pytest.mark.parametrize("other", ["80,5", "800", "1.600"])
def test_a_point_that_may_separate_thousands_is_refused(other, tmp_path):
    with pytest.raises(ValueError, match=r"the km of a\.mat is '1\.200'"):
        read(f"file;km\na.mat;1.200\nb.mat;{other}\n", tmp_path)


@pytest.mark.parametrize("rows", [";a;1,125;b;2,5", ";a;1.125;b;2.5", " a 1.125 b 2.500"])
def test_three_decimals_are_read_where_the_column_shows_their_mark(rows, tmp_path):
    text = "file{0}x\n{1}{0}{2}\n{3}{0}{4}\n".format(rows[0], *rows[1:].split(rows[0]))
    assert read(text, tmp_path) == ("x", [1.125, 2.5])


def test_a_name_matches_however_its_accents_are_spelled(tmp_path):
    (tmp_path / "t.csv").write_text("file,x\nä.mat,1\n", encoding="utf-8")
    assert axis_from_table(["a\u0308.mat"], tmp_path / "t.csv", None) == ("x", [1])


@pytest.mark.parametrize("cell", ['"1,200"', "n/a", ""])
def test_a_cell_that_is_no_plain_number_is_refused(cell, tmp_path):
    with pytest.raises(ValueError, match=r"the km of a\.mat is"):
        read(f"file,km\na.mat,{cell}\nb.mat,80\n", tmp_path)


@pytest.mark.parametrize(
    ("names", "word", "axis"),
    [
        (["osnr-20.mat", "OSNR=21.5dB.mat"], None, ("osnr_db", [20, 21.5])),
        (["osnr20_launch_-2.mat", "osnr20_launch-m1.mat"], None, ("launch_dbm", [-2, -1])),
        (["launch-2dBm.mat", "launch2dBm.mat"], None, ("launch_dbm", [-2, 2])),
        (["qam16_80km.mat", "qam64_160km.mat", "b2b.mat"], None, ("distance_km", [80, 160, None])),
        (["run3_bias0p5.mat"], "bias", ("bias", [0.5])),
        (["a1.mat", "a2.mat"], None, None),
    ],
)
def test_the_axis_comes_from_the_names(names, word, axis):
    assert axis_from_names(names, word) == axis


def test_the_axis_comes_from_a_table_as_a_spreadsheet_saves_it(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("File;osnr_db;km\r\na.mat;20,5;80\r\nb;21;160\r\n", encoding="utf-8-sig")
    files = ["x/a.mat", "x/b.mat", "x/c.mat"]
    assert axis_from_table(files, path, None) == ("osnr_db", [20.5, 21, None])
    assert axis_from_table(files, path, "km") == ("km", [80, 160, None])
    with pytest.raises(ValueError, match="a line such as file,power"):
        axis_from_table(files, path, "power")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a.mat,1\nbb.mat,2\n", "line 3: no capture is called bb.mat"),
        ("a.mat,1\nb.mat,2\na.mat,3\n", "lines 2 and 4 each name a.mat"),
        ("a.mat,1\nb.mat,2\nb,3\n", "lines 3 and 4 each name b.mat"),
    ],
)
def test_a_row_of_no_capture_or_of_one_twice_is_named(rows, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        read(f"file,km\n{rows}", tmp_path)


def test_a_table_may_list_captures_that_are_not_analysed_now(tmp_path):
    (tmp_path / "c.mat").touch()
    assert read("file,km\na,1\nb,2\nc,3\n", tmp_path) == ("km", [1, 2])


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("b_-2,5dBm", "launch_dbm", -2.5),
        ("osnr17,5", "osnr_db", 17.5),
        ("minus3dBm", "launch_dbm", -3),
        ("launch_neg_3", "launch_dbm", -3),
        ("−3dBm", "launch_dbm", -3),
        ("launch+3", "launch_dbm", 3),
        ("launch_p3dBm", "launch_dbm", 3),
        ("run7_osnr_sweep_21dB", "osnr_db", 21),
        ("2025-11-04_power_sweep_3dBm", "launch_dbm", 3),
        ("20251104_3dBm", "launch_dbm", 3),
        ("OSNR_64QAM_19dB", "osnr_db", 19),
        ("19dB_OSNR_1310nm", "osnr_db", 19),
        ("b_12x75km", "distance_km", 900),
        ("span-7_80km", "distance_km", 80),
        ("radio-7_2dBm", "launch_dbm", 2),
        ("osnr_20_80km_2dBm", "osnr_db", 20),
        ("osnr20_001", "osnr_db", 20),
        ("osnr_-2dB", "osnr_db", -2),
    ],
)
def test_a_name_gives_the_value_that_is_meant(name, key, value):
    assert axis_from_names([f"{name}.mat"], None) == (key, [value])


@pytest.mark.parametrize(
    "name",
    [
        "a-2dBm",
        "a_1_5dBm",
        "osnr_20_5",
        "osnr20_5dB",
        "osnr1_sweep_18dB",
        "att_3dB_osnr_sweep",
        "3dBm_5dBm",
        "rx_power_-20dBm",
        "1,200km",
        "10spans_80km",
        "80kmx10",
        "distance1e3",
    ],
)
def test_a_name_that_can_be_read_in_two_ways_is_refused(name):
    with pytest.raises(ValueError, match=r"is not clear: .*--table"):
        axis_from_names([f"{name}.mat"], None)


def test_what_is_unclear_but_the_same_in_all_names_does_no_harm():
    assert axis_from_names(["a-2dBm_80km", "a-2dBm_160km"], None) == ("distance_km", [80, 160])
