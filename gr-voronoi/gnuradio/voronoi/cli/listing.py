"""gr_voronoi list"""

from __future__ import annotations

import argparse
import textwrap

from .report import Report, table

EXAMPLE = "--json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> Report:
    from .. import codes, constellations, lattices, schemes

    links = [schemes.scheme(name) for name in schemes.PRESETS + schemes.OTHERS]
    rows = [
        [
            link.name,
            f"{link.rate:.2f}",
            str(link.constellation.dimension),
            str(link.info_bits),
            str(link.symbols),
        ]
        for link in links
    ]
    names = {
        "lattices": list(lattices.EXAMPLES),
        "constellations": list(constellations.PRESETS + constellations.OTHERS),
        "codes": codes.standard_names(),
        "kinds": list(schemes.KINDS),
    }
    headings = {
        "lattices": "Lattices (Z and D in any dimension)",
        "constellations": "Constellations (and any other size that the family admits)",
        "codes": "DVB-S2 and DVB-S2X codes (or the path of an alist file)",
        "kinds": "Kinds of scheme",
    }
    sections = [
        f"{headings[key]}\n"
        + textwrap.fill(
            "  ".join(words),
            88,
            initial_indent="  ",
            subsequent_indent="  ",
            break_on_hyphens=False,
        )
        for key, words in names.items()
    ]
    header = ["Scheme", "Bit/symbol", "Dimension", "Frame, bits", "Frame, symbols"]
    sections += [
        "Schemes (and any other constellation:kind[:code])\n"
        + textwrap.indent(table([header, *rows]), "  "),
        "'gr_voronoi info NAME' describes any of these.",
    ]
    return Report("\n\n".join(sections), {**names, "schemes": [link.name for link in links]})
