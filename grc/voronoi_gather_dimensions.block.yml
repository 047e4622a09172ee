id: voronoi_gather_dimensions
label: Gather Dimensions
category: '[Voronoi]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: string
    default: 'single'
    options: ['single', 'standard:pilot_spacing=32', 'mirani']
-   id: scheme
    label: Scheme
    dtype: string
    default: 'E8-24:hybrid'
    options: ['E8-24:hybrid', 'Leech-72:hybrid', 'QAM-64:hybrid', 'ScaledLeech-24:uncoded']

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
    - Link: a preset (single, standard or mirani) and the keys that differ, as in single:spans=20:linewidth_khz=100. Keep it in one variable for all blocks of the link.
    - Scheme: the scheme or constellation sent, which gives a point's dimension.

file_format: 1
