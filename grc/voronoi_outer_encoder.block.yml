id: voronoi_outer_encoder
label: Outer Encoder
category: '[Voronoi]/Stages'
flags: [python]

parameters:
-   id: scheme
    label: Inner Scheme
    dtype: string
    default: 'E8-24:hybrid'
-   id: strength
    label: Strength
    dtype: string
    default: 'auto'

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ voronoi._is_valid.inner_scheme_and_strength(scheme, strength) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.outer_encoder(${scheme}, strength=${strength})

documentation: |-
    Adds the parity bits of a BCH or Reed-Solomon code, which clears the errors that the inner scheme leaves. Followed by a Voronoi Encoder, it sends the same symbols as that block alone with the key outer in its scheme. A last partial frame is padded with zeros, with a warning.

    Input
    - bits: information bits, one to a byte.

    Output
    - bits: for each frame of the inner scheme, the information bits and then the parity bits.

    Parameters
    - Inner Scheme: that of the encoder after this block, without the key outer. It sets the frame's length.
    - Strength: auto (a rate of 0.96 or more that suits the scheme), the bit errors to correct in a frame (12), interleaved codewords and the errors in each (6x76), or the 16-bit parity words of a Reed-Solomon code against bursts (rs64).

    Example: mlcm_stages_gr_fec.grc leaves the errors that it clears; it goes before the scrambler

file_format: 1
