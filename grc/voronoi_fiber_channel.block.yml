id: voronoi_fiber_channel
label: Fiber Channel
category: '[Voronoi]/Fiber'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: string
    default: 'single'
-   id: model
    label: Model
    dtype: enum
    default: auto
    options: [auto, ssfm, gn]
    option_labels: [As the input needs, Split-step (waveform), Gaussian noise (symbols)]
-   id: launch_dbm
    label: Launch Power (dBm)
    dtype: real
    default: '0.0'
-   id: scheme
    label: Scheme
    dtype: string
    default: 'E8-24:hybrid'
    hide: ${ 'all' if model == 'ssfm' else 'none' }
-   id: seed
    label: Seed
    dtype: raw
    default: '1'
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part

inputs:
-   label: pol
    domain: stream
    dtype: complex
    multiplicity: ${ voronoi._ports(link, 'polarisations') }
    optional: true

outputs:
-   label: pol
    domain: stream
    dtype: complex
    multiplicity: ${ voronoi._ports(link, 'polarisations') }
    optional: true

asserts:
- ${ voronoi._is_valid.fiber_link(link) }
- ${ voronoi._is_valid.launch_dbm(launch_dbm) }
- ${ voronoi._is_valid.signal_or_none(scheme) }
- ${ voronoi._is_valid.seed(seed) }
- ${ voronoi._is_valid.fiber_threads(threads) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.fiber_channel(${link}, model='${model}', launch_dbm=${launch_dbm}, scheme=${scheme}, seed=${seed}, threads=${threads})

documentation: |-
    Spans of optical fiber with their amplifiers: loss, dispersion, Kerr nonlinearity, PMD and noise.

    Input
    - pol: one port for each polarisation, at unit power. For the split-step model the waveform at the link's sample rate; for the Gaussian-noise model, symbols, which need only the first port.

    Output
    - pol: at unit signal power. Item i matches input item i.

    Parameters
    - Link: the same in all blocks of the link, so add a Fiber block and type its ID, voronoi_fiber_0. Or type a preset (single, standard or mirani) and the keys that differ, as in single:spans=20:linewidth_khz=100.
    - Model: the split-step solver, or the noise that the enhanced Gaussian-noise model says a receiver is left with. By default it takes the first for a waveform and the second for symbols.
    - Launch Power: of one channel, over both polarisations.
    - Scheme: for the Gaussian-noise model, the scheme or constellation sent. Leave it empty for a Gaussian signal.
    - Seed: the same seed gives the same noise and PMD. None gives new ones on each run.
    - Threads: up to one for each polarisation. The output does not depend on it.

    Example: fiber_link.grc

file_format: 1
