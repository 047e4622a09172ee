id: voronoi_soft_demapper
label: Voronoi Soft Demapper
category: '[Voronoi]'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: string
    default: 'E8-24'
    options: ['E8-24', 'E8-32', 'E8-40', 'E8-48', 'BW16-76', 'BW16-92', 'Leech-72', 'Leech-96',
        'Leech-120', 'Leech-144', 'QAM-64', 'QAM-256', 'QAM-1024', 'QAM-4096']
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '18.0'
-   id: labeling
    label: Labeling
    dtype: string
    default: 'gray'
    options: ['gray', 'hybrid']
-   id: level
    label: Level
    dtype: int
    default: '0'
-   id: llr
    label: LLR Rule
    dtype: enum
    default: 'exact'
    options: ['exact', 'maxlog']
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
- ${ voronoi._is_valid.constellation_and_labeling(constellation, labeling) }
- ${ voronoi._is_valid.level(constellation, labeling, level) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.soft_demapper(${constellation}, ${snr_db}, labeling=${labeling}, level=${level}, llr='${llr}')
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
    - Constellation: A shaping lattice and bits per point, such as E8-24, or square QAM, such as QAM-64. Pick one or type any other.
    - SNR: Es/N0 per symbol, from -50 to 150 dB. It can be changed while running.
    - Labeling: gray, or hybrid (the parity of each coordinate, then Gray labels within that coset).
    - Level: which part of the label to give LLRs for. Gray labels have only level 0. Hybrid labels have the parities on level 0 and the rest on level 1.
    - LLR Rule: exact, with a Gaussian prior for Voronoi constellations, or the papers' max-log rule with no prior.

file_format: 1
