id: voronoi_pilot_receiver
label: Pilot Receiver
category: '[Voronoi]/Fiber'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: string
    default: 'single'

inputs:
-   label: pol
    domain: stream
    dtype: complex
    multiplicity: ${ voronoi._ports(link, 'polarisations') }

outputs:
-   label: lane
    domain: stream
    dtype: complex
    multiplicity: ${ voronoi._ports(link, 'lanes') }

asserts:
- ${ voronoi._is_valid.link_with_pilots(link) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.pilot_receiver(${link})

documentation: |-
    Selects each channel, and from the pilots finds the frequency offset, a 2x2 equaliser and the carrier phase.

    Input
    - pol: the waveform of a Pilot Transmitter from its first sample, with its dispersion undone.

    Output
    - lane: the symbols sent, at unit signal power; one port for each polarisation of each channel, from the lowest channel up.

    Parameters
    - Link: the same in all blocks of the link, so add a Fiber block and type its ID, voronoi_fiber_0. Or type a preset (single, standard or mirani) and the keys that differ, as in single:spans=20:linewidth_khz=100.

    Example: fiber_link.grc

file_format: 1
