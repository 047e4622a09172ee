id: voronoi_ldpc_encoder
label: LDPC Encoder (DVB-S2, alist)
category: '[Voronoi]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: string
    default: '2/3'
    options: ['1/4', '1/3', '2/5', '1/2', '3/5', '2/3', '3/4', '4/5', '5/6', '8/9', '9/10',
        '1/4short', '1/3short', '2/5short', '1/2short', '3/5short', '2/3short', '3/4short',
        '4/5short', '5/6short', '8/9short']

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ voronoi._is_valid.code_name_or_alist(code) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.ldpc_encoder(${code})

documentation: |-
    Encodes a DVB-S2 code, as gr-dtv does, or the code in an alist file. It can stand in for gr-fec's extended encoder. A last partial codeword is padded with zeros, with a warning.

    Input
    - bits: k for each codeword, one bit to a byte.

    Output
    - bits: n for each codeword.

    Parameters
    - Code: a DVB-S2 code (64800 bits, or 16200 with 'short'), or type the path of an alist file.

file_format: 1
