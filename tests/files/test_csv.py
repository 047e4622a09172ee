"""CSV as instruments and spreadsheets save it."""

import numpy as np
import pytest

from gnuradio.voronoi import read_capture

SAMPLES = (np.random.default_rng(1).integers(-999, 999, (40, 2)) / 1000).view(complex)[:, 0]


def rows(form, samples=SAMPLES):
    return "".join(
        form.format(n=n, t=(n - 7) * 4e-10, ns=n * 0.4, i=x.real, q=x.imag) + "\n"
        for n, x in enumerate(samples)
    )


def across(name, values):
    return ",".join([*name, *map(str, values)]) + "\n"


PLAIN, TIMED = rows("{i},{q}"), rows("{t:.4e},{i},{q}")
BESIDE = ["Record Length,40,", "Sample Interval,4e-10,", "Source,CH1,", *[",,"] * 37]
WITHOUT_RATE = {
    "bare": PLAIN,
    "header": "I,Q\n" + PLAIN,
    "Q first": "imag,real\n" + rows("{q},{i}"),
    "title": "Run 7, 25 December\n\nI,Q\n" + PLAIN,
    "numbers above the header": "40,2\nI,Q\n" + PLAIN,
    "decimal commas": "I;Q\n" + rows("{i};{q}").replace(".", ","),
    "quoted decimal commas": rows('"{i}","{q}"').replace(".", ","),
    "tabs and decimal commas": rows("{i}\t{q}").replace(".", ","),
    "spaces": rows("  {i:8.3f} {q:8.3f}"),
    "spaces and decimal commas": rows("{i} {q}").replace(".", ","),
    "spaces after commas": rows("{i}, {q}"),
    "separator line": "sep=;\nI;Q\n" + rows("{i};{q}"),
    "blank rows": "\n,\nI,Q\n\n" + PLAIN.replace("\n", "\n,\n\n", 9),
    "empty columns": ",I,,Q,\n" + rows(",{i},,{q},"),
    "index": ",I,Q\n" + rows("{n},{i},{q}"),
    "a data frame's numbered columns": ",0,1\n" + rows("{n},{i},{q}"),
    "labels": "when,I,Q\n" + rows("2026-01-02 10:00:{n},{i},{q}"),
    "comments": "# I,Q\n" + PLAIN.replace("\n", "\n# note\n", 2),
    "repeated header": "I,Q\n" + PLAIN.replace("\n", "\nI,Q\n", 2),
    "full-width digits": PLAIN.replace("0", "\uff10"),
    "minus signs": PLAIN.replace("-", "\u2212"),
    "MATLAB's complex": rows("{i}{q:+}i"),
    "numpy's complex": rows(" ({i}{q:+}j)"),
    "rows": across("", SAMPLES.real) + across("", SAMPLES.imag),
    "named rows": "title\n" + across("Q", SAMPLES.imag) + across("I", SAMPLES.real),
    "a complex row": across("", SAMPLES),
}
WITH_RATE = {
    "time without a header": TIMED,
    "time last": "I,Q,Time (s)\n" + rows("{i},{q},{t}"),
    "time in ns": "Time [ns];CH1;CH2\n" + rows("{ns:.1f};{i};{q}").replace(".", ","),
    "a row of units": "Time,Channel A,Channel B\n(ns),(V),(V)\n\n" + rows("{ns:.1f},{i},{q}"),
    "numbered channels": "x-axis,1,2\nsecond,Volt,Volt\n" + TIMED,
    "index and time": ",t,I,Q\n" + rows("{n},{t},{i},{q}"),
    "step in line 2": "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-3e-07,4e-10\n"
    + rows("{n},{i},{q},"),
    "settings with numbers": '"Points =",40,\n"Sampling Frequency (Hz)=",2500000000,\n'
    '"Channel Data","CH 1","CH 2"\n"Attenuation = ",10,1\n"Inverted = ","NO","NO"\n'
    f'"Time (s)","Voltage (V)","Voltage (V)"\n{TIMED},,\n',
    "a line break in a cell": 'X,CH1,CH2,Increment\n"a\nsecond line",V,V,4e-10\n'
    + rows("{n},{i},{q}"),
    "a setting just above the samples": "Model,Z1\nSample Rate,2.5e9\n" + PLAIN,
    "a setting with its unit": "Sample Rate: 2.5 GSa/s\nI,Q\n" + PLAIN,
    "a setting with a decimal comma": "Sample rate (GHz);2,5\n" + rows("{i};{q}").replace(".", ","),
    "fewer samples than the converter took": "Sample Rate,5e9\nTime,CH1,CH2\n" + TIMED,
    "settings beside the samples": "".join(map("{},{}\n".format, BESIDE, TIMED.split())),
    "rows with time": across("t", np.arange(40) * 4e-10)
    + across("I", SAMPLES.real)
    + across("Q", SAMPLES.imag),
}


@pytest.fixture
def read(tmp_path):
    def reader(text, encoding="utf-8", **options):
        (tmp_path / "a.csv").write_bytes(text.encode(encoding))
        return read_capture(tmp_path / "a.csv", **options)

    return reader


@pytest.mark.parametrize("form", [*WITHOUT_RATE, *WITH_RATE])
def test_each_form_reads_like_a_clean_file(form, read):
    capture = read({**WITHOUT_RATE, **WITH_RATE}[form])
    assert np.array_equal(capture, [SAMPLES.astype("c8")])
    assert capture.sample_rate == (2.5e9 if form in WITH_RATE else None)
    assert capture.warnings == []


@pytest.mark.parametrize("newline", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_each_encoding_and_line_ending(encoding, newline, read):
    text = "Time (µs),I,Q\n" + rows("{ns:.1f},{i},{q}")
    capture = read(text.replace("\n", newline), encoding)
    assert np.array_equal(capture, [SAMPLES.astype("c8")]) and capture.sample_rate == 2.5e6


def test_channels_are_chosen_by_name_or_position(read):
    text = "Time,CH 1 (V),CH 2 (V),CH 3 (V)\n" + rows("{t},{q},0.5,{i}")
    with pytest.raises(ValueError, match=r"CH 3.*--channels"):
        read(text)
    for channels in ("ch3,ch1", [4, 2]):
        assert np.array_equal(read(text, channels=channels), [SAMPLES.astype("c8")])


def test_rounded_times_give_the_rate_that_they_allow(read):
    text = "".join(f"{n / 92e9:.3e},{n % 7},{n % 5}\n" for n in range(30_000))
    capture = read(text)
    assert (capture.sample_rate, capture.samples.size, capture.warnings) == (92e9, 30_000, [])


def test_missing_rows_and_a_footer_are_mentioned(read):
    lines = TIMED.splitlines(keepends=True)
    capture = read("".join([*lines[:20], *lines[25:], "End of data\n"]))
    assert capture.sample_rate == 2.5e9
    assert "after sample 20" in capture.warnings[0] and "line 36" in capture.warnings[1]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("I,Q\n0.1,oops\n" + PLAIN, "line 2 has 'oops' in column 2"),
        ("I,Q\noops,0.1\n" + PLAIN, "line 2 has 'oops' in column 1"),
        ("a,b\nn/a,0.1\n" + PLAIN, "line 2 has 'n/a' in column 1"),
        ("about 0.3,0.1\n" + PLAIN, "line 1 has 'about 0.3' in column 1"),
        ("I;Q\n1.250;-877\n31;12.000\n", "'1.250'.*thousands"),
        ("I,Q\n#N/A,0.1\n" + PLAIN, "line 2 has '#N/A' in column 1"),
        (",0.1\n" + PLAIN, "line 1 has nothing in column 1"),
        ("I,Q\n0.1,\n" + PLAIN, "line 2 has nothing in column 2"),
        (PLAIN + "#N/A,0.2\n" + PLAIN, "line 41 has '#N/A' in column 1"),
        (PLAIN + "second capture\n" + PLAIN, "line 41 has 'second capture'"),
        (PLAIN + "0,5,0.25\n" + PLAIN, "line 41 has more numbers"),
        (PLAIN * 200 + "0.1,\n" + PLAIN, "line 8001 has nothing in column 2"),
        (PLAIN + "0.12", "line 41 is cut short.*--salvage"),
        ("Record Length,50\nI,Q\n" + PLAIN, "40 of its 50 samples.*--salvage"),
        ("I,Q\n" + PLAIN.replace(".", ","), "both decimals and columns"),
        ("magnitude,phase\n" + PLAIN, "--channels"),
        (across("", SAMPLES.real) + across("", SAMPLES.imag[:30]), "line 2 has 30 samples"),
        ("I,Q\n", "no row of numbers"),
        ("\0\1\2\0\0", "not text"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_file_gets_its_line_and_cause(text, cause, read):
    with pytest.raises(ValueError, match=cause):
        read(text)


@pytest.mark.parametrize("padding", range(3))
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_long_file_keeps_its_encoding_wherever_its_start_is_cut_off(encoding, padding, read):
    text = "#" + " " * padding + "\n" + "\u2212\uff11,\u2212\uff12\n" * 6000
    assert np.array_equal(read(text, encoding), np.full((1, 6000), -1 - 2j))
