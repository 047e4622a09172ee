import itertools
import re
import runpy
from pathlib import Path

import pytest
import yaml

from gnuradio import gr, voronoi
from gnuradio.voronoi.blocks import grc_asserts
from gnuradio.voronoi.blocks.grc_checks import CHECKS
from gnuradio.voronoi.catalogue import menus
from helpers.companion import DEFINITIONS, EXAMPLES, compile_flowgraph, in_grc, write_flowgraph
from helpers.data import gallager_rows, write_alist
from helpers.processes import ROOT, python

MENU_WRITER = runpy.run_path(str(ROOT / "docs" / "write_menus.py"))


def test_every_block_has_a_documented_definition():
    ends = ("encoder", "decoder", "mlcm_decoder")
    names = [f"link_{name}" if name in ends else name for name in voronoi._BLOCKS]
    names += ["scheme", "fiber"]
    assert set(DEFINITIONS) == {f"voronoi_{name}" for name in names}
    for definition in DEFINITIONS.values():
        text = definition["documentation"]
        sides = [side.title() for side in ("input", "output") if f"{side}s" in definition]
        assert re.findall(r"^(Input|Output|Parameters)$", text, re.M) == [*sides, "Parameters"]
        assert all(
            f"- {entry['label'].split(' (')[0]}:" in text for entry in definition["parameters"]
        )
        assert re.search(r"^Example: (\w+\.grc)", text, re.M)[1] in [p.name for p in EXAMPLES]


def test_each_block_is_listed_once_and_in_a_folder():
    listed = DEFINITIONS.values()
    folders = {each["category"].removeprefix("[Voronoi]/") for each in listed}
    assert folders == {"Links", "Modem", "Channels", "Stages", "Fiber"}
    assert sorted(each["label"] for each in listed) == sorted(
        {each["label"] for each in DEFINITIONS.values()}
    )


def test_no_field_comes_or_goes_while_a_name_is_typed():
    """GRC would rebuild the dialog at that key, and the rest of the name would be lost."""
    for definition in DEFINITIONS.values():
        entries = definition["parameters"]
        typed = {each["id"] for each in entries if each["dtype"] != "enum"}
        for rule in (each["hide"] for each in entries if "'all'" in each.get("hide", "")):
            assert not typed & set(re.findall(r"\w+", rule)), rule


def test_the_menus_are_current():
    stale = [
        path.name for path, text in MENU_WRITER["definitions"]().items() if path.read_text() != text
    ]
    assert not stale, "run docs/write_menus.py"


def test_a_new_encoder_and_decoder_leave_no_errors_on_a_new_channel(rng):
    encoder, channel, decoder = (
        {entry["id"]: entry["default"] for entry in DEFINITIONS[f"voronoi_{name}"]["parameters"]}
        for name in ("link_encoder", "awgn_channel", "link_decoder")
    )
    assert decoder["scheme"] == encoder["scheme"] and decoder["snr_db"] == '"auto"'
    scheme, snr_db = voronoi.scheme(encoder["scheme"]), float(channel["snr_db"])
    bits = rng.integers(0, 2, 2 * scheme.info_bits)
    received = voronoi.awgn(scheme.encode(bits), snr_db, seed=1)
    assert (scheme.decode(received, snr_db) == bits).all()


def test_what_passes_without_its_check_would_pass_the_check():
    numbers = [-50, -10, 0, 0.01, 0.05, 0.2, 0.9, 1, 2, 3, 6, 8, 10, 16, 30, 60, 64, 128, 150, 200]
    numbers += [513, 1000, 2**14, 2**20, 10**8, 2**30, 2**32 - 1, 1e12, None, (8, 16), []]
    words = [
        "auto",
        "gray",
        "hybrid",
        "exact",
        "maxlog",
        "long",
        "fitted",
        "burst",
        "continuous",
        "testbed",
        "radio",
        "2/3",
    ]
    words += ["", "E8-24", "QAM-512", "E8-24:hybrid", "radio-0.5", "radio-8", "linear-7"]
    words += ["envelope", "rails", "single", "radio:amplifier=rapp:backoff_db=0:tx_backoff_db=3"]
    low = "spans=1:span_km=1:loss_db_km=0.1:dispersion_ps_nm_km=1:gamma_per_w_km=0.5"
    high = "spans=100:span_km=150:loss_db_km=0.4:dispersion_ps_nm_km=25:gamma_per_w_km=3"
    words.append(f"single:{low}:symbol_rate_gbd=20:offset_ghz=0.5:spread=polarisation")
    words.append(f"single:{high}:symbol_rate_gbd=40:channels=9:pmd_ps_sqrt_km=0.2")
    asserts = "".join(str(each.get("asserts")) for each in DEFINITIONS.values())
    for name, rule in grc_asserts.PLAINLY_RIGHT.items():
        arguments = re.search(rf"_is_valid\.{name}\(([^()]*)\) }}", asserts)[1].split(",")
        values = numbers + words if len(arguments) < 4 else ["", 0, 0.05, 0.9, 1, 2, 64]
        passing = [each for each in itertools.product(values, repeat=len(arguments)) if rule(*each)]
        assert passing, name
        for each in passing:
            CHECKS[name](*each)


def test_opening_and_editing_an_example_loads_no_numba(tmp_path):
    steps = """
for path in paths:
    graph = opened(path)
    for block in graph.blocks:
        if block.key == "voronoi_scheme":
            block.params["scheme"].set_value("linear-6.5")
        if block.key == "voronoi_fiber":
            block.params["spans"].set_value("14")
    lacks_uhd = any(block.is_dummy_block and "uhd" in block.key for block in graph.blocks)
    assert not errors(graph) or lacks_uhd, (path, errors(graph))
    assert "numba" not in sys.modules, path
print(len(paths))
"""
    assert in_grc(steps, EXAMPLES, tmp_path) == [str(len(EXAMPLES))]


def test_grc_explains_a_wrong_name_once_and_takes_the_usual_spellings(tmp_path):
    wanted = [
        ("voronoi_transmitter", {"scheme": "raido-7"}),
        ("voronoi_link_encoder", {"scheme": menus.SCHEME_VARIABLE}),
        ("voronoi_link_decoder", {"scheme": "qpsk", "snr_db": "auto"}),
        ("voronoi_mapper", {"constellation": "16-QAM"}),
        ("voronoi_fiber", {"keys": "linewith_khz=100"}),
    ]
    path = write_flowgraph(tmp_path / "names.grc", wanted)
    no_variable, key, mode = in_grc(
        'print(*sorted(errors(opened(paths[0]))), sep="\\n")', [path], tmp_path
    )
    assert no_variable.startswith("add a Scheme block")
    assert "did you mean linewidth_khz" in key
    assert mode.startswith("unknown mode 'raido-7'; did you mean radio-7")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("QPSK", "QAM-4:bicm"),
        ("64qam", "QAM-64:bicm"),
        ("16-QAM:uncoded", "QAM-16:uncoded"),
        ("Radio 7", "radio-7"),
        ("span5.5", "span-5.5"),
    ],
)
def test_a_usual_spelling_names_the_same_scheme(typed, meant):
    assert voronoi.scheme(typed).name == voronoi.scheme(meant).name


def test_every_preset_exists():
    makers = {
        "scheme": voronoi.scheme,
        "constellation": voronoi.constellation,
        "code": voronoi.ldpc_code,
    }
    entries = [entry for definition in DEFINITIONS.values() for entry in definition["parameters"]]
    presets = {
        (entry["id"].removesuffix("_menu"), name)
        for entry in entries
        if entry["id"].endswith("_menu")
        for name in entry["options"]
        if name and name not in voronoi.modes()
    }
    assert len(presets) > 50
    assert all(
        makers[kind](name).name.startswith(name.removesuffix(":outer=auto"))
        for kind, name in presets
    )


def test_free_text_reaches_the_block_as_text(tmp_path, rng):
    alist = write_alist(tmp_path / """it's "my" $code\\n.alist""", gallager_rows(rng, 96), 96)
    wanted = [
        ("voronoi_link_encoder", {"scheme": "D4-13:bicm:3/4short"}),
        ("voronoi_link_encoder", {"scheme": f"E8-24:hybrid:code={alist}"}),
        ("voronoi_ldpc_decoder", {"code": "9/10", "algorithm": "sum-product"}),
        ("voronoi_soft_demapper", {"constellation": "e8 - 28", "labeling": "hybrid", "level": "1"}),
        ("voronoi_fiber_channel", {"threads": "128"}),
        ("voronoi_back_propagator", {"threads": "128"}),
        ("voronoi_scheme", {"scheme": f"E8-24:hybrid:code={alist}"}),
        ("voronoi_link_decoder", {"scheme": "voronoi_scheme_6", "snr_db": "auto"}),
    ]
    compile_flowgraph(write_flowgraph(tmp_path / "typed.grc", wanted), tmp_path)
    script = """
import typed
graph = typed.typed()
print(graph.voronoi_link_encoder_0._scheme.name)
print(graph.voronoi_link_encoder_1._scheme.name)
print(graph.voronoi_ldpc_decoder_2._code.k, graph.voronoi_soft_demapper_3._points.name)
print(graph.voronoi_link_decoder_7._scheme.name, graph.voronoi_link_decoder_7._is_auto)
"""
    expected = ["D4-13:bicm:3/4short", f"E8-24:hybrid:code={alist}", "58320 E8-28"]
    expected.append(f"E8-24:hybrid:code={alist} True")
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
        "training": "20000",
        "timeout": "-1",
        "burst_multiple": "0",
        "link": "single:span=3",
        "launch_dbm": "100",
        "polarisations": "3",
        "keys": "dopler_hz=5",
        "threads": "0",
        "beam": "0",
        "calibration": "missing.json",
        "taps": "3",
        "other_schemes": "['E8-25']",
        "backlog_bytes": "0",
        "carrier": "0.4",
        "sample_rate": "0",
        "lowest": "E8-24",
        "highest": "span-7",
        "margin_db": "-1",
        "interval": "0",
        "spans": "0",
        "span_km": "-1",
        "dispersion": "1e9",
        "noise_figure_db": "1e9",
        "loss_db_km": "-1",
        "gamma": "1e9",
        "symbol_rate_gbd": "0",
        "channels": "0",
    }
    wanted = [
        (kind, {entry["id"]: bad[entry["id"]]})
        for kind, definition in DEFINITIONS.items()
        for entry in definition["parameters"]
        if entry["dtype"] != "enum" and entry["id"] not in ("title", "length_tag", "gui_hint")
    ]
    wanted.append(("voronoi_transmitter", {"mode": "continuous", "length_tag": "burst"}))
    wanted.append(("voronoi_transmitter", {"precode": "True"}))
    printed = compile_flowgraph(write_flowgraph(tmp_path / "wrong.grc", wanted), tmp_path, status=1)
    for number, (kind, _) in enumerate(wanted):
        assert re.search(rf"Block - {kind}_{number} - .*\n\t[^\n]", printed), kind
    assert "Assertion" not in printed
    assert "the nearest are E8-24 and E8-28" in printed


def test_a_menu_overrules_the_typed_name(tmp_path):
    wanted = [
        ("voronoi_scheme", {"scheme_menu": "span-4", "scheme": "no such thing"}),
        ("voronoi_transmitter", {"scheme_menu": "radio-3", "scheme": "E8-24", "backoff_db": "20"}),
        ("voronoi_link_encoder", {"scheme": "voronoi_scheme_0"}),
        ("voronoi_mapper", {"constellation_menu": "QAM-64"}),
        ("voronoi_ldpc_encoder", {"code_menu": "9/10"}),
    ]
    compile_flowgraph(write_flowgraph(tmp_path / "picked.grc", wanted), tmp_path)
    code = (tmp_path / "picked.py").read_text()
    for call in ("0 = 'span-4'", "transmitter('radio-3'", "mapper('QAM-64'", "encoder('9/10'"):
        assert call in code
    assert "encoder(voronoi_scheme_0" in code and "backoff_db=None" in code


def test_no_parameter_is_both_a_menu_and_typed():
    """GRC's Qt front end aborts on its value if that is not listed, and drops a typed one."""
    entries = [entry for definition in DEFINITIONS.values() for entry in definition["parameters"]]
    assert [each["id"] for each in entries if "options" in each and each["dtype"] != "enum"] == []


def test_the_qt_front_ends_dialog_edits_every_block_of_every_example(tmp_path):
    pytest.importorskip("qtpy")
    if not (Path(gr.__file__).parents[1] / "grc" / "gui_qt").is_dir():
        pytest.skip("this GNU Radio has no Qt front end")
    steps = """
import os, types
os.environ["QT_QPA_PLATFORM"] = "offscreen"
from qtpy import QtWidgets
from gnuradio.grc.gui_qt.components.dialogs import PropsDialog
application = QtWidgets.QApplication([])
application.qsettings = None
for graph in map(opened, paths):
    graph.gui = types.SimpleNamespace(blockPropsChange=types.SimpleNamespace(emit=lambda block: 0))
    for block in (block for block in graph.blocks if not block.is_dummy_block):
        dialog = PropsDialog(block, False) if block.key.startswith("voronoi") else None
        for field in dialog.edit_params if dialog and "scheme" in block.params else []:
            if field.param.key == "scheme":
                field.setText("E8-32:hybrid")
                dialog.gui_update()
                print(block.params["scheme"].value)
                break
"""
    typed = in_grc(steps, EXAMPLES, tmp_path)
    assert len(typed) > 20 and set(typed) == {"E8-32:hybrid"}


def test_no_example_uses_gr_without_importing_it():
    """GNU Radio's next releases leave it out of GRC's namespace."""
    for path in EXAMPLES:
        parameters = [block["parameters"] for block in yaml.safe_load(path.read_text())["blocks"]]
        is_used = re.search(r"\bgr\.\w", str(parameters))
        assert not is_used or {"imports": "from gnuradio import gr"} in parameters, path


def test_every_block_can_be_made_with_its_defaults(tmp_path):
    alone = [kind for kind in DEFINITIONS if not kind.endswith(("mode_chooser", "monitor"))]
    path = write_flowgraph(tmp_path / "defaults.grc", [(kind, {}) for kind in alone])
    compile_flowgraph(path, tmp_path)
    python("-c", "import defaults; defaults.defaults()", cwd=tmp_path)
