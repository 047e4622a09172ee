import re

from gnuradio import voronoi
from helpers.companion import DEFINITIONS, compile_flowgraph, write_flowgraph
from helpers.data import gallager_rows, write_alist
from helpers.processes import python


def test_every_block_has_a_documented_definition():
    assert set(DEFINITIONS) == {f"voronoi_{name}" for name in voronoi._BLOCKS}
    for definition in DEFINITIONS.values():
        text = definition["documentation"]
        assert re.findall(r"^(Input|Output|Parameters)$", text, re.M) == [
            "Input",
            "Output",
            "Parameters",
        ]
        assert all(
            f"- {entry['label'].split(' (')[0]}:" in text for entry in definition["parameters"]
        )


def test_every_preset_exists():
    makers = {
        "scheme": voronoi.scheme,
        "constellation": voronoi.constellation,
        "code": voronoi.ldpc_code,
    }
    entries = [entry for definition in DEFINITIONS.values() for entry in definition["parameters"]]
    presets = {
        (entry["id"], name)
        for entry in entries
        if entry["id"] in makers
        for name in entry["options"]
    }
    assert len(presets) > 50
    assert all(makers[kind](name).name.startswith(name) for kind, name in presets)


def test_free_text_reaches_the_block_as_text(tmp_path, rng):
    alist = write_alist(tmp_path / """it's "my" $code\\n.alist""", gallager_rows(rng, 96), 96)
    wanted = [
        ("voronoi_encoder", {"scheme": "D4-13:bicm:3/4short"}),
        ("voronoi_encoder", {"scheme": f"E8-24:hybrid:code={alist}"}),
        ("voronoi_ldpc_decoder", {"code": "9/10", "algorithm": "sum-product"}),
        ("voronoi_soft_demapper", {"constellation": "e8 - 28", "labeling": "hybrid", "level": "1"}),
        ("voronoi_fiber_channel", {"threads": "128"}),
        ("voronoi_back_propagator", {"threads": "128"}),
    ]
    compile_flowgraph(write_flowgraph(tmp_path / "typed.grc", wanted), tmp_path)
    script = """
import typed
graph = typed.typed()
print(graph.voronoi_encoder_0._scheme.name, graph.voronoi_encoder_1._scheme.name, sep="\\n")
print(graph.voronoi_ldpc_decoder_2._code.k, graph.voronoi_soft_demapper_3._points.name)
"""
    expected = ["D4-13:bicm:3/4short", f"E8-24:hybrid:code={alist}", "58320 E8-28"]
    assert python("-c", script, cwd=tmp_path).stdout.splitlines() == expected


def test_every_bad_parameter_turns_its_block_red(tmp_path):
    bad = {
        "constellation": "E8-25",
        "labeling": "grey",
        "scheme": "E8-24:hybird",
        "code": "7/8",
        "snr_db": "1e9",
        "level": "5",
        "max_iterations": "0",
        "seed": "-1",
        "window": "0",
        "frame_bits": "0",
        "length": "-3",
        "strength": "6y76",
        "sizes": "(8, 0)",
        "llr": "ball:9,2",
        "samples_per_symbol": "1.1",
        "roll_off": "0",
        "backoff_db": "-3",
        "pilot_spacing": "50",
        "timeout": "-1",
        "link": "single:span=3",
        "launch_dbm": "100",
        "threads": "0",
    }
    wanted = [
        (kind, {entry["id"]: bad[entry["id"]]})
        for kind, definition in DEFINITIONS.items()
        for entry in definition["parameters"]
        if entry["dtype"] != "enum" and entry["id"] != "title"
    ]
    printed = compile_flowgraph(write_flowgraph(tmp_path / "wrong.grc", wanted), tmp_path, status=1)
    for number, (kind, _) in enumerate(wanted):
        assert re.search(
            rf'Block - {kind}_{number} - .*\n\s*Assertion "voronoi.* failed', printed
        ), kind
    assert "the nearest are E8-24 and E8-28" in printed
