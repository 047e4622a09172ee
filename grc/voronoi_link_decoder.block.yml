id: voronoi_link_decoder
label: Voronoi Decoder
category: '[Voronoi]/Links'
flags: [python]

parameters:
-   id: scheme_menu
    label: Scheme Menu
    dtype: enum
    default: ''
    options: ['', 'radio-0.5', 'radio-1', 'radio-1.5', 'radio-2', 'radio-2.5', 'radio-3',
        'radio-3.5', 'radio-4', 'radio-4.5', 'radio-5', 'radio-5.5', 'radio-6', 'radio-6.5',
        'radio-7', 'radio-7.5', 'radio-8', 'radio-8.5', 'radio-9', 'radio-9.5', 'radio-10',
        'span-0.5', 'span-1', 'span-1.5', 'span-2', 'span-2.5', 'span-3', 'span-3.5', 'span-4',
        'span-4.5', 'span-5', 'span-5.5', 'span-6', 'span-6.5', 'span-7', 'span-7.5', 'span-8',
        'span-8.5', 'span-9', 'span-9.5', 'span-10', 'linear-0.5', 'linear-1', 'linear-1.5',
        'linear-2', 'linear-2.5', 'linear-3', 'linear-3.5', 'linear-4', 'linear-4.5', 'linear-5',
        'linear-5.5', 'linear-6', 'linear-6.5', 'linear-7', 'linear-7.5', 'linear-8', 'linear-8.5',
        'linear-9', 'linear-9.5', 'linear-10', 'E8-24:hybrid:outer=auto',
        'E8-32:hybrid:outer=auto', 'E8-40:hybrid:outer=auto', 'E8-48:hybrid:outer=auto',
        'BW16-76:hybrid:outer=auto', 'BW16-92:hybrid:outer=auto', 'Leech-72:hybrid:outer=auto',
        'Leech-96:hybrid:outer=auto', 'Leech-120:hybrid:outer=auto', 'Leech-144:hybrid:outer=auto',
        'QAM-64:hybrid:outer=auto', 'QAM-256:hybrid:outer=auto', 'QAM-1024:hybrid:outer=auto',
        'QAM-4096:hybrid:outer=auto', 'E8-24:hybrid', 'E8-32:hybrid', 'E8-40:hybrid',
        'E8-48:hybrid', 'BW16-76:hybrid', 'BW16-92:hybrid', 'Leech-72:hybrid', 'Leech-96:hybrid',
        'Leech-120:hybrid', 'Leech-144:hybrid', 'QAM-64:hybrid', 'QAM-256:hybrid',
        'QAM-1024:hybrid', 'QAM-4096:hybrid', 'E8-24:bicm', 'E8-32:bicm', 'E8-40:bicm',
        'E8-48:bicm', 'BW16-76:bicm', 'BW16-92:bicm', 'Leech-72:bicm', 'Leech-96:bicm',
        'Leech-120:bicm', 'Leech-144:bicm', 'QAM-64:bicm', 'QAM-256:bicm', 'QAM-1024:bicm',
        'QAM-4096:bicm', 'QAM-512:bicm', 'TDHQ-2048-4096:bicm', 'TDHQ-2048-4096:hybrid',
        'QAM-256:sp:2/5,4/5', 'QAM-256:sp:1/3,8/9', 'E8-48:sp', 'E8-24:uncoded', 'QAM-64:uncoded',
        'QAM-256:pas', 'QAM-1024:pas', 'QAM-4096:pas', 'PSK-8:bicm:3/4', 'APSK-16:bicm:140/180',
        'APSK-32:bicm:140/180', 'APSK-64:bicm:5/6']
    option_labels: ['As typed', 'Radio, 0.5 bit/symbol, needs -2.9 dB',
        'Radio, 1 bit/symbol, needs 0.7 dB', 'Radio, 1.5 bit/symbol, needs 3.8 dB',
        'Radio, 2 bit/symbol, needs 6.4 dB', 'Radio, 2.5 bit/symbol, needs 8.0 dB',
        'Radio, 3 bit/symbol, needs 10.1 dB', 'Radio, 3.5 bit/symbol, needs 11.5 dB',
        'Radio, 4 bit/symbol, needs 13.4 dB', 'Radio, 4.5 bit/symbol, needs 15.0 dB',
        'Radio, 5 bit/symbol, needs 16.5 dB', 'Radio, 5.5 bit/symbol, needs 18.1 dB',
        'Radio, 6 bit/symbol, needs 19.6 dB', 'Radio, 6.5 bit/symbol, needs 21.2 dB',
        'Radio, 7 bit/symbol, needs 22.6 dB', 'Radio, 7.5 bit/symbol, needs 24.3 dB',
        'Radio, 8 bit/symbol, needs 25.7 dB', 'Radio, 8.5 bit/symbol, needs 27.3 dB',
        'Radio, 9 bit/symbol, needs 28.7 dB', 'Radio, 9.5 bit/symbol, needs 30.4 dB',
        'Radio, 10 bit/symbol, needs 31.7 dB', 'One span, 0.5 bit/symbol, needs -2.9 dB',
        'One span, 1 bit/symbol, needs 0.7 dB', 'One span, 1.5 bit/symbol, needs 3.9 dB',
        'One span, 2 bit/symbol, needs 5.9 dB', 'One span, 2.5 bit/symbol, needs 7.9 dB',
        'One span, 3 bit/symbol, needs 9.6 dB', 'One span, 3.5 bit/symbol, needs 11.4 dB',
        'One span, 4 bit/symbol, needs 13.0 dB', 'One span, 4.5 bit/symbol, needs 14.5 dB',
        'One span, 5 bit/symbol, needs 16.0 dB', 'One span, 5.5 bit/symbol, needs 17.6 dB',
        'One span, 6 bit/symbol, needs 19.1 dB', 'One span, 6.5 bit/symbol, needs 20.6 dB',
        'One span, 7 bit/symbol, needs 22.1 dB', 'One span, 7.5 bit/symbol, needs 23.6 dB',
        'One span, 8 bit/symbol, needs 25.1 dB', 'One span, 8.5 bit/symbol, needs 26.6 dB',
        'One span, 9 bit/symbol, needs 28.2 dB', 'One span, 9.5 bit/symbol, needs 29.7 dB',
        'One span, 10 bit/symbol, needs 31.2 dB', 'Linear, 0.5 bit/symbol, needs -2.9 dB',
        'Linear, 1 bit/symbol, needs 0.7 dB', 'Linear, 1.5 bit/symbol, needs 3.4 dB',
        'Linear, 2 bit/symbol, needs 5.4 dB', 'Linear, 2.5 bit/symbol, needs 7.2 dB',
        'Linear, 3 bit/symbol, needs 9.0 dB', 'Linear, 3.5 bit/symbol, needs 10.6 dB',
        'Linear, 4 bit/symbol, needs 12.2 dB', 'Linear, 4.5 bit/symbol, needs 13.8 dB',
        'Linear, 5 bit/symbol, needs 15.4 dB', 'Linear, 5.5 bit/symbol, needs 16.9 dB',
        'Linear, 6 bit/symbol, needs 18.5 dB', 'Linear, 6.5 bit/symbol, needs 20.0 dB',
        'Linear, 7 bit/symbol, needs 21.5 dB', 'Linear, 7.5 bit/symbol, needs 23.0 dB',
        'Linear, 8 bit/symbol, needs 24.5 dB', 'Linear, 8.5 bit/symbol, needs 26.1 dB',
        'Linear, 9 bit/symbol, needs 27.6 dB', 'Linear, 9.5 bit/symbol, needs 29.1 dB',
        'Linear, 10 bit/symbol, needs 30.6 dB', 'E8-24:hybrid:outer=auto',
        'E8-32:hybrid:outer=auto', 'E8-40:hybrid:outer=auto', 'E8-48:hybrid:outer=auto',
        'BW16-76:hybrid:outer=auto', 'BW16-92:hybrid:outer=auto', 'Leech-72:hybrid:outer=auto',
        'Leech-96:hybrid:outer=auto', 'Leech-120:hybrid:outer=auto', 'Leech-144:hybrid:outer=auto',
        'QAM-64:hybrid:outer=auto', 'QAM-256:hybrid:outer=auto', 'QAM-1024:hybrid:outer=auto',
        'QAM-4096:hybrid:outer=auto', 'E8-24:hybrid', 'E8-32:hybrid', 'E8-40:hybrid',
        'E8-48:hybrid', 'BW16-76:hybrid', 'BW16-92:hybrid', 'Leech-72:hybrid', 'Leech-96:hybrid',
        'Leech-120:hybrid', 'Leech-144:hybrid', 'QAM-64:hybrid', 'QAM-256:hybrid',
        'QAM-1024:hybrid', 'QAM-4096:hybrid', 'E8-24:bicm', 'E8-32:bicm', 'E8-40:bicm',
        'E8-48:bicm', 'BW16-76:bicm', 'BW16-92:bicm', 'Leech-72:bicm', 'Leech-96:bicm',
        'Leech-120:bicm', 'Leech-144:bicm', 'QAM-64:bicm', 'QAM-256:bicm', 'QAM-1024:bicm',
        'QAM-4096:bicm', 'QAM-512:bicm', 'TDHQ-2048-4096:bicm', 'TDHQ-2048-4096:hybrid',
        'QAM-256:sp:2/5,4/5', 'QAM-256:sp:1/3,8/9', 'E8-48:sp', 'E8-24:uncoded', 'QAM-64:uncoded',
        'QAM-256:pas', 'QAM-1024:pas', 'QAM-4096:pas', 'PSK-8:bicm:3/4', 'APSK-16:bicm:140/180',
        'APSK-32:bicm:140/180', 'APSK-64:bicm:5/6']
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
- ${ voronoi._is_valid.scheme_name(scheme_menu or scheme) }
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
    make: voronoi.decoder(${ repr(str(scheme_menu)) if str(scheme_menu) else scheme }, ${snr_db}, llr=${llr}, max_iterations=${max_iterations}, algorithm='${algorithm}', detector='${detector}', threads=${threads})
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    Turns the noisy symbols of a Voronoi Encoder back into bits: soft demapper, LDPC decoder and descrambler. The first symbol must be the first of a frame. A last partial frame is dropped, with a warning.

    Input
    - symbols: the sent symbols at unit power, plus noise.
    - snr (optional message): a new SNR in dB, as a number, a pair or a dictionary with the key snr_db.

    Output
    - bits: information, one bit to a byte.
    - stats (optional message): for each frame, a dictionary with frame, iterations and converged. An outer code adds outer_decoded and corrected (bits). A scheme with no code at all sends none.

    Parameters
    - Scheme Menu: pick a usual scheme, or leave it at "As typed" to type any below.
    - Scheme: the same at both ends, which a Voronoi Scheme block sees to. The modes and names with outer=auto leave no errors above the SNR that they need. Other names are such as 64qam, Leech-144:bicm:9/10 or E8-24:hybrid:code=my.alist: a constellation, a kind (uncoded, bicm, hybrid, sp or pas), and a code for each level.
    - SNR: Es/N0 per symbol, from -50 to 150 dB. It can be changed while running. The word auto estimates it from each frame, and adds snr_db to the statistics.
    - LLR Rule: exact, with a Gaussian prior for Voronoi constellations; maxlog, with no prior; or ball, the papers' max-log over a Euclidean ball. ball:6,20 sets its R^2 and r.
    - Max Iterations: decoding stops earlier when every check holds.
    - Algorithm: for DVB-S2 codes, fast is an 8-bit form of the floating-point sum-product decoder. Other codes always use the latter. Both are layered; flooding is the papers' slower schedule.
    - Detector: lattice, or ml to work from a list of the true points, of up to 2^17.
    - Threads: how many frames are decoded at once. The output does not depend on it.

    Example: fiber_link.grc

file_format: 1
