id: voronoi_outer_decoder
label: Outer Decoder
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
-   id: stats
    domain: message
    optional: true

asserts:
- ${ voronoi._is_valid.inner_scheme_and_strength(scheme, strength) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.outer_decoder(${scheme}, strength=${strength})

documentation: |-
    Corrects the errors that the inner decoder left, and removes the parity bits of the Outer Encoder. A codeword with too many errors passes unchanged, and is reported. A last partial frame is dropped, with a warning.

    Input
    - bits: frames of the inner scheme, one bit to a byte.

    Output
    - bits: information bits.
    - stats (optional message): for each frame, a dictionary with frame, outer_decoded and corrected (bits).

    Parameters
    - Inner Scheme: that of the decoder before this block, without the key outer. It sets the frame's length.
    - Strength: auto (a rate of 0.96 or more that suits the scheme), the bit errors to correct in a frame (12), interleaved codewords and the errors in each (6x76), or the 16-bit parity words of a Reed-Solomon code against bursts (rs64).

    Example: mlcm_stages_gr_fec.grc leaves the errors that it clears; it goes after the descrambler

file_format: 1
