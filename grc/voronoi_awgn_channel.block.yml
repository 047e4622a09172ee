id: voronoi_awgn_channel
label: AWGN Channel
category: '[Voronoi]/Channels'
flags: [python]

parameters:
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '18.0'
-   id: seed
    label: Seed
    dtype: raw
    default: '1'

inputs:
-   label: symbols
    domain: stream
    dtype: complex
-   id: snr
    domain: message
    optional: true

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ voronoi._is_valid.snr_db(snr_db) }
- ${ voronoi._is_valid.seed(seed) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.awgn_channel(${snr_db}, seed=${seed})
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    Adds white Gaussian noise with its full tails, which the stock Channel Model cuts off.

    Input
    - symbols: taken to have unit power; it is not measured. A Voronoi Transmitter that chooses its own back-off tags its samples with their level, and the noise follows that.
    - snr (optional message): a new SNR in dB, as a number, a pair or a dictionary with the key snr_db.

    Output
    - symbols: the input plus noise.

    Parameters
    - SNR: Es/N0 per symbol, from -50 to 150 dB. It can be changed while running.
    - Seed: the same seed gives the same noise, so give each channel its own. None gives new noise on each run.

    Example: uncoded_link.grc

file_format: 1
