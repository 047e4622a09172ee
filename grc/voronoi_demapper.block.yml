id: voronoi_demapper
label: Voronoi Demapper
category: '[Voronoi]/Stages'
flags: [python]

parameters:
-   id: constellation_menu
    label: Constellation Menu
    dtype: enum
    default: ''
    options: ['', 'E8-24', 'E8-32', 'E8-40', 'E8-48', 'BW16-76', 'BW16-92', 'Leech-72', 'Leech-96',
        'Leech-120', 'Leech-144', 'QAM-64', 'QAM-256', 'QAM-1024', 'QAM-4096', 'QAM-512', 'PSK-8',
        'APSK-8', 'APSK-16', 'APSK-32', 'APSK-64', 'APSK-128', 'APSK-256', 'TDHQ-512-1024',
        'TDHQ-2048-4096', 'D4-13', 'L32-187', 'ScaledE8-24', 'ScaledLeech-24', 'Trellis8-12',
        'Trellis256-6', 'Trellis256-7', 'Trellis256-8', 'Trellis256-10', 'Trellis256-12']
    option_labels: ['As typed', 'E8-24', 'E8-32', 'E8-40', 'E8-48', 'BW16-76', 'BW16-92',
        'Leech-72', 'Leech-96', 'Leech-120', 'Leech-144', 'QAM-64', 'QAM-256', 'QAM-1024',
        'QAM-4096', 'QAM-512', 'PSK-8', 'APSK-8', 'APSK-16', 'APSK-32', 'APSK-64', 'APSK-128',
        'APSK-256', 'TDHQ-512-1024', 'TDHQ-2048-4096', 'D4-13', 'L32-187', 'ScaledE8-24',
        'ScaledLeech-24', 'Trellis8-12', 'Trellis256-6', 'Trellis256-7', 'Trellis256-8',
        'Trellis256-10', 'Trellis256-12']
    hide: ${ 'none' if constellation_menu else 'part' }
-   id: constellation
    label: Constellation
    dtype: string
    default: 'E8-24'
    hide: ${ 'all' if constellation_menu else 'none' }
-   id: labeling
    label: Labeling
    dtype: string
    default: 'gray'
-   id: detector
    label: Detector
    dtype: enum
    default: 'lattice'
    options: ['lattice', 'ml']
    hide: part

inputs:
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ voronoi._is_valid.constellation_and_labeling(constellation_menu or constellation, labeling) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.demapper(${ repr(str(constellation_menu)) if str(constellation_menu) else constellation }, labeling=${labeling}, detector='${detector}')

documentation: |-
    Decides each point and gives its label. A last partial point is dropped, with a warning.

    Input
    - symbols: the sent symbols at unit power, plus noise.

    Output
    - bits: labels, one bit to a byte.

    Parameters
    - Constellation Menu: pick a usual constellation, or leave it at "As typed" to type any below.
    - Constellation: A shaping lattice and bits per point, such as E8-24; a trellis's states and bits per symbol, such as Trellis256-12; or QAM, such as QAM-64. Other examples are D4-13:indexing=feng and Custom:generator=my.txt.
    - Labeling: gray; natural; hybrid (the parity of each coordinate, then Gray labels within that coset); hybrid:1,2 for two such levels; or sp for set partitioning.
    - Detector: lattice, or ml to work from a list of the true points, of up to 2^17.

    Example: uncoded_link.grc

file_format: 1
