id: voronoi_receiver
label: Voronoi Receiver
category: '[Voronoi]'
flags: [python]

parameters:
-   id: scheme
    label: Expected Scheme
    dtype: string
    default: ''
    options: ['E8-24:hybrid', 'E8-32:hybrid', 'E8-40:hybrid', 'E8-48:hybrid', 'Leech-72:hybrid',
        'Leech-144:hybrid', 'QAM-64:bicm', 'E8-24:hybrid:2/3short',
        'Trellis256-7:hybrid:2/9-s5820-p660,154/180-s5100-p1380:outer=33',
        'Trellis256-9:hybrid:2/9-s5850-p630,154/180-s5120-p1360:outer=30',
        'Trellis256-11:hybrid:2/9-s5890-p590,154/180-s5150-p1330:outer=25',
        'Trellis256-12:hybrid:104/180:p=2:outer=7']
-   id: data
    label: Data
    dtype: enum
    default: 'bytes'
    options: ['bytes', 'pdus']
    option_labels: [Bytes, PDUs]
-   id: samples_per_symbol
    label: Samples per Symbol
    dtype: real
    default: '2.0'
-   id: roll_off
    label: Roll-off
    dtype: real
    default: '0.2'
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: bytes
    domain: stream
    dtype: byte
    hide: ${ data == 'pdus' }
-   id: pdus
    domain: message
    optional: true
-   id: frames
    domain: message
    optional: true
-   id: lock
    domain: message
    optional: true
-   id: symbols
    domain: message
    optional: true

asserts:
- ${ voronoi._is_valid.expected_scheme(scheme) }
- ${ voronoi._is_valid.samples_per_symbol_and_roll_off(samples_per_symbol, roll_off) }
- ${ voronoi._is_valid.threads(threads) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.receiver(${scheme}, data='${data}', samples_per_symbol=${samples_per_symbol}, roll_off=${roll_off}, threads=${threads})

documentation: |-
    A whole receiver for the frames of Voronoi Transmitter or gr_voronoi tx. It finds them, learns the scheme from the header, and recovers gain, timing, a clock offset of up to 250 ppm, a carrier offset of up to 15 % of the symbol rate, phase, DC offset, IQ imbalance and echoes within 5 symbols. Only data whose CRC holds come out.

    Input
    - samples: baseband, at any gain.

    Output
    - bytes: the data of good frames. The first byte of each has the tags sequence, snr_db and frequency_offset (in symbol rates), lock if lock was just gained, and gap, with the number of bytes, if some are missing before it.
    - pdus (optional message): each PDU that arrived whole. Of a stream of bytes, each frame's share is one PDU.
    - frames (optional message): for each frame found, a dictionary with ok, sequence, scheme, snr_db, frequency_offset, clock_offset_ppm, sample, idle, last, and lost_frames or problem.
    - lock (optional message): a dictionary with locked and sample, whenever that changes.
    - symbols (optional message): a PDU with 2048 equalised symbols of each frame, for a constellation sink.

    Parameters
    - Expected Scheme: may be empty. Its kernels are compiled before samples flow. It is needed only for a code or lattice from a file.
    - Data: Bytes gives the output stream; PDUs removes it.
    - Samples per Symbol: as received; it need not be the transmitter's.
    - Roll-off: the transmitter's.
    - Threads: how many frames are decoded at once. The output does not depend on it.

file_format: 1
