import gzip
import random

import pytest

from gnuradio.voronoi.support.text import read_text

TEXTS = ["\u22124,1\n", "\u2212\uff11,\u2212\uff12\n", "\u221a3 0\n0 1\n", "t (µs),I°\n1,2\n"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", TEXTS)
def test_a_tiny_file_of_unusual_signs_reads_back(text, encoding, tmp_path):
    (tmp_path / "a").write_text(text, encoding)
    assert read_text(tmp_path / "a", "file", 2**20) == text


def test_any_utf_8_reads_back(tmp_path):
    draws = random.Random(1)
    for _ in range(200):
        text = "".join(draws.choices("01., \n\u2212\uff11\u221aµ°\u00a0é", k=draws.randint(1, 40)))
        (tmp_path / "a").write_text(text, "utf-8")
        assert read_text(tmp_path / "a", "file", 2**20) == text


@pytest.mark.parametrize(
    "data", [gzip.compress(b"1 0\n0 1\n", mtime=0), bytes(64), "1 0".encode("utf-16-le")]
)
def test_what_is_not_text_is_refused(data, tmp_path):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(ValueError, match="not a text file"):
        read_text(tmp_path / "a", "file", 2**20)
