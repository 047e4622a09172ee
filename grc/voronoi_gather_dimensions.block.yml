id: voronoi_gather_dimensions
label: Gather Dimensions
category: '[Voronoi]/Fiber'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: string
    default: 'single'
-   id: scheme
    label: Scheme
    dtype: string
    default: 'E8-24:hybrid'

inputs:
-   label: lane
    domain: stream
    dtype: complex
    multiplicity: ${ voronoi._ports(link, 'lanes') }

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ voronoi._is_valid.spread_of_scheme_on_link(link, scheme) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.gather_dimensions(${link}, ${scheme})

documentation: |-
    Puts the points back together after Spread Dimensions.

    Input
    - lane: one port for each polarisation of each channel, from the lowest channel up.

    Output
    - symbols: whole points.

    Parameters
    - Link: the same in all blocks of the link, so add a Fiber block and type its ID, voronoi_fiber_0. Or type a preset (single, standard or mirani) and the keys that differ, as in single:spans=20:linewidth_khz=100.
    - Scheme: the scheme or constellation sent, which gives a point's dimension.

    Example: fiber_link.grc

file_format: 1
