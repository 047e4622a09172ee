id: voronoi_back_propagator
label: Back-Propagator
category: '[Voronoi]/Fiber'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: string
    default: 'single'
-   id: launch_dbm
    label: Launch Power (dBm)
    dtype: real
    default: '0.0'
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

outputs:
-   label: pol
    domain: stream
    dtype: complex
    multiplicity: ${ voronoi._ports(link, 'polarisations') }

asserts:
- ${ voronoi._is_valid.fiber_link(link) }
- ${ voronoi._is_valid.launch_dbm(launch_dbm) }
- ${ voronoi._is_valid.fiber_threads(threads) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.back_propagator(${link}, launch_dbm=${launch_dbm}, threads=${threads})

documentation: |-
    Undoes the dispersion and the nonlinearity of a fiber link, for all channels at once. It takes back_steps steps a span, a key of the link; without it, the steps of the channel.

    Input
    - pol: the waveform at the link's sample rate, at unit power.

    Output
    - pol: item i matches input item i.

    Parameters
    - Link: the same in all blocks of the link, so add a Fiber block and type its ID, voronoi_fiber_0. Or type a preset (single, standard or mirani) and the keys that differ, as in single:spans=20:linewidth_khz=100.
    - Launch Power: of one channel, over both polarisations.
    - Threads: up to one for each polarisation. The output does not depend on it.

    Example: fiber_link.grc, in place of its Dispersion Compensator

file_format: 1
