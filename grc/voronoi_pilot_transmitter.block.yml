id: voronoi_pilot_transmitter
label: Pilot Transmitter
category: '[Voronoi]/Fiber'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: string
    default: 'single'

inputs:
-   label: lane
    domain: stream
    dtype: complex
    multiplicity: ${ voronoi._ports(link, 'lanes') }

outputs:
-   label: pol
    domain: stream
    dtype: complex
    multiplicity: ${ voronoi._ports(link, 'polarisations') }

asserts:
- ${ voronoi._is_valid.link_with_pilots(link) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.pilot_transmitter(${link})

documentation: |-
    Adds QPSK pilots, shapes root-raised-cosine pulses and multiplexes the channels of a fiber link.

    Input
    - lane: symbols of unit power; one port for each polarisation of each channel, from the lowest channel up.

    Output
    - pol: the waveform at the link's sample rate and unit power. It starts and ends with a silence, for the dispersed pulses to spread into.

    Parameters
    - Link: the same in all blocks of the link, so add a Fiber block and type its ID, voronoi_fiber_0. Or type a preset (single, standard or mirani) and the keys that differ, as in single:spans=20:linewidth_khz=100.

    Example: fiber_link.grc

file_format: 1
