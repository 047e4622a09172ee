id: voronoi_encoder
label: Voronoi Encoder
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
        'QAM-4096:hybrid', 'E8-24:bicm', 'E8-32:bicm', 'E8-40:bicm', 'E8-48:bicm',
        'BW16-76:bicm', 'BW16-92:bicm', 'Leech-72:bicm', 'Leech-96:bicm', 'Leech-120:bicm',
        'Leech-144:bicm', 'QAM-64:bicm', 'QAM-256:bicm', 'QAM-1024:bicm', 'QAM-4096:bicm',
        'QAM-512:bicm', 'TDHQ-2048-4096:bicm', 'TDHQ-2048-4096:hybrid', 'QAM-256:sp:2/5,4/5',
        'QAM-256:sp:1/3,8/9', 'E8-48:sp', 'E8-24:uncoded', 'QAM-64:uncoded',
        'QAM-256:pas', 'QAM-1024:pas', 'QAM-4096:pas',
        'Trellis8-12:hybrid', 'Trellis256-12:hybrid', 'Trellis256-12:hybrid:1/4,9/10']

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ voronoi._is_valid.scheme_name(scheme) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.encoder(${scheme})

documentation: |-
    A whole transmitter: scrambler, LDPC encoder and mapper. A last partial frame is padded with zeros, with a warning.

    Input
    - bits: information, one bit to a byte.

    Output
    - symbols: unit mean power, whatever the data.

    Parameters
    - Scheme: constellation:kind[:code], such as E8-24:hybrid, Leech-144:bicm:9/10 or E8-24:hybrid:code=my.alist. The kinds are uncoded, bicm, hybrid and sp; the last two take a code for each level. Pick one or type any other; both ends need the same.

file_format: 1
