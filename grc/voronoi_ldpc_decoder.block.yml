id: voronoi_ldpc_decoder
label: LDPC Decoder (DVB-S2, 5G NR, file)
category: '[Voronoi]/Stages'
flags: [python]

parameters:
-   id: code_menu
    label: Code Menu
    dtype: enum
    default: ''
    options: ['', '1/4', '1/3', '2/5', '1/2', '3/5', '2/3', '3/4', '4/5', '5/6', '8/9', '9/10',
        '2/9', '13/45', '9/20', '90/180', '96/180', '11/20', '100/180', '104/180', '26/45',
        '18/30', '28/45', '23/36', '116/180', '20/30', '124/180', '25/36', '128/180', '13/18',
        '132/180', '22/30', '135/180', '140/180', '7/9', '154/180', '1/5medium', '11/45medium',
        '1/3medium', '1/4short', '1/3short', '2/5short', '1/2short', '3/5short', '2/3short',
        '3/4short', '4/5short', '5/6short', '8/9short', '11/45short', '4/15short', '14/45short',
        '7/15short', '8/15short', '26/45short', '32/45short', 'nr-800-1200', 'nr-3840-19200',
        'nr-8448-16896']
    option_labels: ['As typed', '1/4', '1/3', '2/5', '1/2', '3/5', '2/3', '3/4', '4/5', '5/6',
        '8/9', '9/10', '2/9', '13/45', '9/20', '90/180', '96/180', '11/20', '100/180', '104/180',
        '26/45', '18/30', '28/45', '23/36', '116/180', '20/30', '124/180', '25/36', '128/180',
        '13/18', '132/180', '22/30', '135/180', '140/180', '7/9', '154/180', '1/5medium',
        '11/45medium', '1/3medium', '1/4short', '1/3short', '2/5short', '1/2short', '3/5short',
        '2/3short', '3/4short', '4/5short', '5/6short', '8/9short', '11/45short', '4/15short',
        '14/45short', '7/15short', '8/15short', '26/45short', '32/45short', 'nr-800-1200',
        'nr-3840-19200', 'nr-8448-16896']
    hide: ${ 'none' if code_menu else 'part' }
-   id: code
    label: Code
    dtype: string
    default: '2/3'
    hide: ${ 'all' if code_menu else 'none' }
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
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part

inputs:
-   label: LLRs
    domain: stream
    dtype: float

outputs:
-   label: bits
    domain: stream
    dtype: byte
-   id: stats
    domain: message
    optional: true

asserts:
- ${ voronoi._is_valid.code_name_or_alist(code_menu or code) }
- ${ voronoi._is_valid.iterations(max_iterations) }
- ${ voronoi._is_valid.threads(threads) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.ldpc_decoder(${ repr(str(code_menu)) if str(code_menu) else code }, max_iterations=${max_iterations}, algorithm='${algorithm}', threads=${threads})

documentation: |-
    Decodes a DVB-S2 code, a 5G NR code or the code in a file, layer by layer. It can stand in for gr-fec's extended decoder. A last partial codeword is dropped, with a warning.

    Input
    - LLRs: n for each codeword. Positive means 1, and the scale matters.

    Output
    - bits: k for each codeword, one bit to a byte.
    - stats (optional message): for each frame, a dictionary with frame, iterations and converged.

    Parameters
    - Code Menu: pick a usual code, or leave it at "As typed" to type any below.
    - Code: a DVB-S2 or DVB-S2X code (64800 bits, 32400 with 'medium', 16200 with 'short'), a shortened and punctured one (2/9-s3000-p600), a 5G NR code of K information bits in N (nr-K-N), or the path of an alist, .qc or .mat file. A base matrix in plain text takes its lifting size after the path (base.txt@27).
    - Max Iterations: decoding stops earlier when every check holds.
    - Algorithm: for built-in codes, and quasi-cyclic ones from any file but alist, fast is an 8-bit form of the floating-point sum-product decoder. Other codes always use the latter. Both are layered; flooding is the papers' slower schedule.
    - Threads: how many codewords are decoded at once. The output does not depend on it.

    Example: mlcm_stages_gr_fec.grc, in place of gr-fec's decoder

file_format: 1
