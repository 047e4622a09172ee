id: voronoi_link_mlcm_decoder
label: Voronoi MLCM Decoder
category: '[Voronoi]/Links'
flags: [python]

parameters:
-   id: scheme_menu
    label: Scheme Menu
    dtype: enum
    default: ''
    options: ['', 'radio-4', 'radio-4.5', 'radio-5', 'radio-5.5', 'radio-6', 'radio-6.5',
        'radio-7', 'radio-7.5', 'radio-8', 'radio-8.5', 'radio-9', 'radio-9.5', 'radio-10',
        'span-4', 'span-4.5', 'span-5', 'span-5.5', 'span-6', 'span-6.5', 'span-7', 'span-7.5',
        'span-8', 'span-8.5', 'span-9', 'span-9.5', 'span-10', 'E8-24:hybrid:outer=auto',
        'E8-32:hybrid:outer=auto', 'E8-40:hybrid:outer=auto', 'E8-48:hybrid:outer=auto',
        'BW16-76:hybrid:outer=auto', 'BW16-92:hybrid:outer=auto', 'Leech-72:hybrid:outer=auto',
        'Leech-96:hybrid:outer=auto', 'Leech-120:hybrid:outer=auto', 'Leech-144:hybrid:outer=auto',
        'QAM-64:hybrid:outer=auto', 'QAM-256:hybrid:outer=auto', 'QAM-1024:hybrid:outer=auto',
        'QAM-4096:hybrid:outer=auto', 'E8-24:hybrid', 'E8-32:hybrid', 'E8-40:hybrid',
        'E8-48:hybrid', 'BW16-76:hybrid', 'BW16-92:hybrid', 'Leech-72:hybrid', 'Leech-96:hybrid',
        'Leech-120:hybrid', 'Leech-144:hybrid', 'QAM-64:hybrid', 'QAM-256:hybrid',
        'QAM-1024:hybrid', 'QAM-4096:hybrid']
    option_labels: ['As typed', 'Radio, 4 bit/symbol, needs 13.4 dB',
        'Radio, 4.5 bit/symbol, needs 15.0 dB', 'Radio, 5 bit/symbol, needs 16.5 dB',
        'Radio, 5.5 bit/symbol, needs 18.1 dB', 'Radio, 6 bit/symbol, needs 19.6 dB',
        'Radio, 6.5 bit/symbol, needs 21.2 dB', 'Radio, 7 bit/symbol, needs 22.6 dB',
        'Radio, 7.5 bit/symbol, needs 24.3 dB', 'Radio, 8 bit/symbol, needs 25.7 dB',
        'Radio, 8.5 bit/symbol, needs 27.3 dB', 'Radio, 9 bit/symbol, needs 28.7 dB',
        'Radio, 9.5 bit/symbol, needs 30.4 dB', 'Radio, 10 bit/symbol, needs 31.7 dB',
        'One span, 4 bit/symbol, needs 13.0 dB', 'One span, 4.5 bit/symbol, needs 14.5 dB',
        'One span, 5 bit/symbol, needs 16.0 dB', 'One span, 5.5 bit/symbol, needs 17.6 dB',
        'One span, 6 bit/symbol, needs 19.1 dB', 'One span, 6.5 bit/symbol, needs 20.6 dB',
        'One span, 7 bit/symbol, needs 22.1 dB', 'One span, 7.5 bit/symbol, needs 23.6 dB',
        'One span, 8 bit/symbol, needs 25.1 dB', 'One span, 8.5 bit/symbol, needs 26.6 dB',
        'One span, 9 bit/symbol, needs 28.2 dB', 'One span, 9.5 bit/symbol, needs 29.7 dB',
        'One span, 10 bit/symbol, needs 31.2 dB', 'E8-24:hybrid:outer=auto',
        'E8-32:hybrid:outer=auto', 'E8-40:hybrid:outer=auto', 'E8-48:hybrid:outer=auto',
        'BW16-76:hybrid:outer=auto', 'BW16-92:hybrid:outer=auto', 'Leech-72:hybrid:outer=auto',
        'Leech-96:hybrid:outer=auto', 'Leech-120:hybrid:outer=auto', 'Leech-144:hybrid:outer=auto',
        'QAM-64:hybrid:outer=auto', 'QAM-256:hybrid:outer=auto', 'QAM-1024:hybrid:outer=auto',
        'QAM-4096:hybrid:outer=auto', 'E8-24:hybrid', 'E8-32:hybrid', 'E8-40:hybrid',
        'E8-48:hybrid', 'BW16-76:hybrid', 'BW16-92:hybrid', 'Leech-72:hybrid', 'Leech-96:hybrid',
        'Leech-120:hybrid', 'Leech-144:hybrid', 'QAM-64:hybrid', 'QAM-256:hybrid',
        'QAM-1024:hybrid', 'QAM-4096:hybrid']
    hide: ${ 'none' if scheme_menu else 'part' }
-   id: scheme
    label: Scheme
    dtype: string
    default: 'radio-5'
    hide: ${ 'all' if scheme_menu else 'none' }
-   id: snr_db
    label: SNR (dB)
    dtype: raw
    default: '"auto"'
-   id: llr
    label: LLR Rule
    dtype: string
    default: 'exact'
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
- ${ voronoi._is_valid.multilevel_scheme_name(scheme_menu or scheme) }
- ${ voronoi._is_valid.snr_db_or_auto(snr_db) }
- ${ voronoi._is_valid.llr_rule(llr) }
- ${ voronoi._is_valid.iterations(max_iterations) }
- ${ voronoi._is_valid.threads(threads) }

templates:
    # So that auto needs no quotes, unless the flowgraph has a variable of that name.
    imports: |-
        from gnuradio import voronoi
        % if snr_db.strip() == 'auto' and all(block.name != 'auto' for block in snr_db._param.parent_flowgraph.blocks):
        auto = 'auto'
        % endif
    make: voronoi.mlcm_decoder(${ repr(str(scheme_menu)) if str(scheme_menu) else scheme }, ${snr_db}, llr=${llr}, max_iterations=${max_iterations}, algorithm='${algorithm}', detector='${detector}', threads=${threads})
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    Voronoi Decoder for multilevel coded modulation (MLCM), with statistics for each level. It holds the soft demapper, LDPC decoder, re-encoder, decision of the uncoded bits and descrambler. The first symbol must be the first of a frame. A last partial frame is dropped, with a warning.

    Input
    - symbols: the sent symbols at unit power, plus noise.
    - snr (optional message): a new SNR in dB, as a number, a pair or a dictionary with the key snr_db.

    Output
    - bits: information, one bit to a byte. The uncoded ones keep an error rate near 1e-3 at the threshold, for an outer code to remove.
    - stats (optional message): for each frame, a dictionary with frame, iterations and converged. The lists level_iterations and level_converged have an entry for each coded level. An outer code adds outer_decoded and corrected (bits).

    Parameters
    - Scheme Menu: pick a usual scheme, or leave it at "As typed" to type any below.
    - Scheme: a multilevel one, such as E8-24:hybrid, E8-48:sp:0,0,4/5 or E8-24:hybrid:code=my.alist. Both ends need the same.
    - SNR: Es/N0 per symbol, from -50 to 150 dB. It can be changed while running. The word auto estimates it from each frame, and adds snr_db to the statistics.
    - LLR Rule: exact, with a Gaussian prior for Voronoi constellations; maxlog, with no prior; or ball, the papers' max-log over a Euclidean ball. ball:6,20 sets its R^2 and r.
    - Max Iterations: decoding stops earlier when every check holds.
    - Algorithm: for DVB-S2 codes, fast is an 8-bit form of the floating-point sum-product decoder. Other codes always use the latter. Both are layered; flooding is the papers' slower schedule.
    - Detector: lattice, or ml to work from a list of the true points, of up to 2^17.
    - Threads: how many frames are decoded at once. The output does not depend on it.

    Example: fiber_link.grc, in place of its Voronoi Decoder

file_format: 1
