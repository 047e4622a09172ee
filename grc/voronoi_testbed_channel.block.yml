id: voronoi_testbed_channel
label: Testbed Channel
category: '[Voronoi]/Channels'
flags: [python]

parameters:
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '22.0'
-   id: keys
    label: Keys
    dtype: string
    default: 'testbed'
-   id: polarisations
    label: Polarisations
    dtype: int
    default: '2'
-   id: seed
    label: Seed
    dtype: raw
    default: '1'

inputs:
-   label: pol
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if polarisations == 1 else 2 }

outputs:
-   label: pol
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if polarisations == 1 else 2 }

asserts:
- ${ voronoi._is_valid.snr_db(snr_db) }
- ${ voronoi._is_valid.testbed_keys(keys, polarisations) }
- ${ voronoi._is_valid.seed(seed) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.testbed_channel(${snr_db}, ${keys}, polarisations=${polarisations}, seed=${seed})
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    A coherent optical testbed for the modem's samples: DAC, driver, reflections, modulator, lasers, skew, turning polarisation, PDL, dispersion, ASE and oscilloscope.

    Input
    - pol: one port for each polarisation: one from the Transmitter, or two as gr_voronoi tx writes them. By default 32 GBd at 92 GS/s, which is 2.875 samples per symbol. If they have no Transmitter's tags and their back-off is not 12 dB, give the key tx_backoff_db.

    Output
    - pol: at the same level and the oscilloscope's rate. By default 80 GS/s, which is 2.5 samples per symbol.

    Parameters
    - SNR: Es/N0 of the light against the ASE. With two polarisations at 32 GBd the OSNR is 4.08 dB more. It can be changed while running.
    - Keys: the faults, as KEY=VALUE with colons between; docs/reference/links.md lists them. An example is testbed:driver_ghz=25:linewidth_khz=100. With none there are only noise and small offsets.
    - Polarisations: one or two.
    - Seed: the same seed gives the same noise. None gives new noise on each run.

    Example: first_link.grc, in place of its Radio Channel, with one polarisation and the rates above

file_format: 1
