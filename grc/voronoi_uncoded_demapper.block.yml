id: voronoi_uncoded_demapper
label: Uncoded Bit Demapper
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
    default: 'hybrid'
    options: ['hybrid']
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
-   label: coded
    domain: stream
    dtype: byte
-   id: snr
    domain: message
    optional: true

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ voronoi._is_valid.snr_db(snr_db) }
- ${ voronoi._is_valid.multilevel_labeling(constellation, labeling) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.uncoded_demapper(${constellation}, ${snr_db}, labeling=${labeling}, llr='${llr}')
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    The last stage of multistage decoding: decides the uncoded bits within the coset that the coded bits name. A last partial point is dropped, with a warning.

    Input
    - symbols: the sent symbols at unit power, plus noise.
    - coded: the decoded and re-encoded bits of the coded levels, point by point.
    - snr (optional message): a new SNR in dB, as a number, a pair or a dictionary with the key snr_db.

    Output
    - bits: the last level of each label.

    Parameters
    - Constellation: A shaping lattice and bits per point, such as E8-24, or square QAM, such as QAM-64. Pick one or type any other.
    - SNR: Es/N0 per symbol, from -50 to 150 dB. It can be changed while running.
    - Labeling: the mapper's. It must have more than one level.
    - LLR Rule: exact, with a Gaussian prior for Voronoi constellations, or the papers' max-log rule with no prior.

file_format: 1
