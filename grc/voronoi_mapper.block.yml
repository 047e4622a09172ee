id: voronoi_mapper
label: Voronoi Mapper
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
-   id: beam
    label: Beam
    dtype: raw
    default: 'None'
    hide: part
-   id: roll_off
    label: Roll-off
    dtype: real
    default: '0.2'
    hide: part
-   id: polarisations
    label: Polarisations
    dtype: int
    default: '1'
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ voronoi._is_valid.constellation_and_labeling(constellation_menu or constellation, labeling) }
- ${ voronoi._is_valid.beam_of_constellation(constellation_menu or constellation, beam) }
- ${ voronoi._is_valid.roll_off(roll_off) }
- ${ voronoi._is_valid.polarisations(polarisations) }
- ${ voronoi._is_valid.threads(threads) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.mapper(${ repr(str(constellation_menu)) if str(constellation_menu) else constellation }, labeling=${labeling}, beam=${beam}, roll_off=${roll_off}, polarisations=${polarisations}, threads=${threads})

documentation: |-
    Maps label bits to the points of a Voronoi constellation or of QAM. It does not scramble, so only random bits give unit power. A last partial point is padded with zeros, with a warning.

    Input
    - bits: labels, one bit to a byte.

    Output
    - symbols: n/2 for each point of n dimensions.

    Parameters
    - Constellation Menu: pick a usual constellation, or leave it at "As typed" to type any below.
    - Constellation: A shaping lattice and bits per point, such as E8-24; a trellis's states and bits per symbol, such as Trellis256-12; or QAM, such as QAM-64. Other examples are D4-13:indexing=feng and Custom:generator=my.txt.
    - Labeling: gray; natural; hybrid (the parity of each coordinate, then Gray labels within that coset); hybrid:1,2 for two such levels; or sp for set partitioning.
    - Beam: for a trellis with cost=peak or cost=steady, how many sequences its search keeps, from 1 to 1024; None is the default. No receiver needs to know.
    - Roll-off: of the root-raised-cosine pulse whose peaks cost=peak lowers.
    - Polarisations: 2 if successive symbols will go to alternate polarisations.
    - Threads: for that search. The output does not depend on it.

    Example: uncoded_link.grc

file_format: 1
