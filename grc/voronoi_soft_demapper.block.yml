id: voronoi_soft_demapper
label: Voronoi Soft Demapper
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
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '18.0'
-   id: labeling
    label: Labeling
    dtype: string
    default: 'gray'
-   id: level
    label: Level
    dtype: int
    default: '0'
-   id: llr
    label: LLR Rule
    dtype: string
    default: 'exact'
    hide: part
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
-   label: earlier
    domain: stream
    dtype: byte
    hide: ${ level == 0 }
-   id: snr
    domain: message
    optional: true

outputs:
-   label: LLRs
    domain: stream
    dtype: float

asserts:
- ${ voronoi._is_valid.snr_db(snr_db) }
- ${ voronoi._is_valid.constellation_and_labeling(constellation_menu or constellation, labeling) }
- ${ voronoi._is_valid.level(constellation_menu or constellation, labeling, level) }
- ${ voronoi._is_valid.llr_rule(llr) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.soft_demapper(${ repr(str(constellation_menu)) if str(constellation_menu) else constellation }, ${snr_db}, labeling=${labeling}, level=${level}, llr=${llr}, detector='${detector}')
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    Gives the LLRs of one level of each point's label. A last partial point is dropped, with a warning.

    Input
    - symbols: the sent symbols at unit power, plus noise.
    - earlier (past level 0): the label bits of all earlier levels, point by point.
    - snr (optional message): a new SNR in dB, as a number, a pair or a dictionary with the key snr_db.

    Output
    - LLRs: positive means 1, as in gr-fec. Limit them to about 20 with a Rail block before gr-fec's LDPC decoder.

    Parameters
    - Constellation Menu: pick a usual constellation, or leave it at "As typed" to type any below.
    - Constellation: A shaping lattice and bits per point, such as E8-24; a trellis's states and bits per symbol, such as Trellis256-12; or QAM, such as QAM-64. Other examples are D4-13:indexing=feng and Custom:generator=my.txt.
    - SNR: Es/N0 per symbol, from -50 to 150 dB. It can be changed while running.
    - Labeling: gray; natural; hybrid (the parity of each coordinate, then Gray labels within that coset); hybrid:1,2 for two such levels; or sp for set partitioning.
    - Level: which part of the label to give LLRs for. Gray labels have only level 0. Hybrid labels have the parities on level 0 and the rest on level 1.
    - LLR Rule: exact, with a Gaussian prior for Voronoi constellations; maxlog, with no prior; or ball, the papers' max-log over a Euclidean ball. ball:6,20 sets its R^2 and r.
    - Detector: lattice, or ml to work from a list of the true points, of up to 2^17.

    Example: mlcm_stages_gr_fec.grc

file_format: 1
