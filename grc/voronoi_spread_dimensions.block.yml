id: voronoi_spread_dimensions
label: Spread Dimensions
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
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: lane
    domain: stream
    dtype: complex
    multiplicity: ${ voronoi._ports(link, 'lanes') }

asserts:
- ${ voronoi._is_valid.spread_of_scheme_on_link(link, scheme) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.spread_dimensions(${link}, ${scheme})

documentation: |-
    Deals the coordinates of each point out to time slots, polarisations and wavelengths, as the link's key spread says. A last partial round is padded with zeros, with a warning.

    Input
    - symbols: whole points.

    Output
    - lane: one port for each polarisation of each channel, from the lowest channel up.

    Parameters
    - Link: a preset (single, standard or mirani) and the keys that differ, as in single:spans=20:linewidth_khz=100. Keep it in one variable for all blocks of the link.
    - Scheme: the scheme or constellation sent, which gives a point's dimension.

file_format: 1
