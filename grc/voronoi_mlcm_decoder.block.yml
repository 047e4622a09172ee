id: voronoi_mlcm_decoder
label: Voronoi MLCM Decoder
category: '[Voronoi]'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: string
    default: 'E8-24:hybrid'
    options: ['E8-24:hybrid', 'E8-32:hybrid', 'E8-40:hybrid', 'E8-48:hybrid', 'BW16-76:hybrid',
        'BW16-92:hybrid', 'Leech-72:hybrid', 'Leech-96:hybrid', 'Leech-120:hybrid',
        'Leech-144:hybrid', 'QAM-64:hybrid', 'QAM-256:hybrid', 'QAM-1024:hybrid',
        'QAM-4096:hybrid', 'TDHQ-2048-4096:hybrid', 'QAM-256:sp:2/5,4/5', 'QAM-256:sp:1/3,8/9',
        'E8-48:sp',
        'Trellis8-12:hybrid', 'Trellis256-12:hybrid', 'Trellis256-12:hybrid:1/4,9/10']
-   id: snr_db
    label: SNR (dB)
    dtype: raw
    default: '18.0'
    options: ['18.0', '"auto"']
-   id: llr
    label: LLR Rule
    dtype: string
    default: 'exact'
    options: ['exact', 'maxlog', 'ball']
    hide: part
-   id: max_iterations
    label: Max Iterations
    dtype: int
    default: '50'
    hide: part
-   id: algorithm
    label: Algorithm
    dtype: enum
    default: 'fast'
    options: ['fast', 'sum-product', 'flooding']
    hide: part
-   id: detector
    label: Detector
    dtype: enum
    default: 'lattice'
    options: ['lattice', 'ml']
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part

inputs:
-   label: symbols
    domain: stream
    dtype: complex
-   id: snr
    domain: message
    optional: true

outputs:
-   label: bits
    domain: stream
    dtype: byte
-   id: stats
    domain: message
    optional: true

asserts:
- ${ voronoi._is_valid.multilevel_scheme_name(scheme) }
- ${ voronoi._is_valid.snr_db_or_auto(snr_db) }
- ${ voronoi._is_valid.llr_rule(llr) }
- ${ voronoi._is_valid.iterations(max_iterations) }
- ${ voronoi._is_valid.threads(threads) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.mlcm_decoder(${scheme}, ${snr_db}, llr=${llr}, max_iterations=${max_iterations}, algorithm='${algorithm}', detector='${detector}', threads=${threads})
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    The multistage decoder in one block: soft demapper, LDPC decoder, re-encoder, decision of the uncoded bits and descrambler. The first symbol must be the first of a frame. A last partial frame is dropped, with a warning.

    Input
    - symbols: the sent symbols at unit power, plus noise.
    - snr (optional message): a new SNR in dB, as a number, a pair or a dictionary with the key snr_db.

    Output
    - bits: information, one bit to a byte. The uncoded ones keep an error rate near 1e-3 at the threshold, for an outer code to remove.
    - stats (optional message): for each frame, a dictionary with frame, iterations and converged. The lists level_iterations and level_converged have an entry for each coded level. An outer code adds outer_decoded and corrected (bits).

    Parameters
    - Scheme: a multilevel one, such as E8-24:hybrid, E8-48:sp:0,0,4/5 or E8-24:hybrid:code=my.alist. Pick one or type any other; both ends need the same.
    - SNR: Es/N0 per symbol, from -50 to 150 dB. It can be changed while running. "auto", in quotes, estimates it from each frame, and adds snr_db to the statistics.
    - LLR Rule: exact, with a Gaussian prior for Voronoi constellations; maxlog, with no prior; or ball, the papers' max-log over a Euclidean ball. ball:6,20 sets its R^2 and r.
    - Max Iterations: decoding stops earlier when every check holds.
    - Algorithm: for DVB-S2 codes, fast is an 8-bit form of the floating-point sum-product decoder. Other codes always use the latter. Both are layered; flooding is the papers' slower schedule.
    - Detector: lattice, or ml to work from a list of the true points, of up to 2^17.
    - Threads: how many frames are decoded at once. The output does not depend on it.

file_format: 1
