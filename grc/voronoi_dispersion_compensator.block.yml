id: voronoi_dispersion_compensator
label: Dispersion Compensator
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
-   label: pol
    domain: stream
    dtype: complex
    multiplicity: ${ voronoi._ports(link, 'polarisations') }

asserts:
- ${ voronoi._is_valid.fiber_link(link) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.dispersion_compensator(${link})

documentation: |-
    Undoes the chromatic dispersion of a fiber link.

    Input
    - pol: the waveform at the link's sample rate.

    Output
    - pol: item i matches input item i.

    Parameters
    - Link: the same in all blocks of the link, so add a Fiber block and type its ID, voronoi_fiber_0. Or type a preset (single, standard or mirani) and the keys that differ, as in single:spans=20:linewidth_khz=100.

    Example: fiber_link.grc

file_format: 1
