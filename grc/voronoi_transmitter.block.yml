id: voronoi_transmitter
label: Voronoi Transmitter
category: '[Voronoi]'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: string
    default: 'E8-24:hybrid'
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
-   id: mode
    label: Mode
    dtype: enum
    default: 'burst'
    options: ['burst', 'continuous']
    option_labels: [Burst, Continuous]
-   id: backoff_db
    label: Back-off (dB)
    dtype: real
    default: '12.0'
-   id: pilot_spacing
    label: Pilot Spacing
    dtype: int
    default: '64'
    options: ['8', '16', '32', '64', '128']
    hide: part
-   id: timeout
    label: Time-out (s)
    dtype: real
    default: '0.1'
    hide: part

inputs:
-   label: bytes
    domain: stream
    dtype: byte
    hide: ${ data == 'pdus' }
-   id: pdus
    domain: message
    hide: ${ data != 'pdus' }

outputs:
-   label: samples
    domain: stream
    dtype: complex

asserts:
- ${ voronoi._is_valid.modem_scheme(scheme) }
- ${ voronoi._is_valid.samples_per_symbol_and_roll_off(samples_per_symbol, roll_off) }
- ${ voronoi._is_valid.backoff_db(backoff_db) }
- ${ voronoi._is_valid.pilot_spacing(pilot_spacing) }
- ${ voronoi._is_valid.timeout(timeout) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.transmitter(${scheme}, data='${data}', mode='${mode}', samples_per_symbol=${samples_per_symbol}, roll_off=${roll_off}, backoff_db=${backoff_db}, pilot_spacing=${pilot_spacing}, timeout=${timeout})

documentation: |-
    A whole transmitter for a radio or a waveform generator: outer code, scheme, frames with a preamble, header, pilots and CRC, and pulse shaping. Voronoi Receiver or gr_voronoi rx takes its output. When the input ends, a last frame says so.

    Input
    - bytes: packed data, eight bits to a byte. Tags are not sent.
    - pdus (message): PDUs of up to 64 MiB. They keep their boundaries, but not their metadata.

    Output
    - samples: baseband, with I and Q within a full scale of -1 to 1. What is clipped is counted.

    Parameters
    - Scheme: pick one or type any other. It gets outer=auto unless it has the key outer. Short codes, as in E8-24:hybrid:2/3short, give a quarter of the latency.
    - Data: a stream of bytes, or PDUs.
    - Samples per Symbol: any number above 1 + roll-off, up to 256.
    - Roll-off: of the root-raised-cosine pulse, from 0.01 to 1.
    - Mode: Burst tags each frame with tx_sob and tx_eob, and sends nothing between frames. Continuous sends idle frames while there are no data, so a radio or a throttle must set its pace.
    - Back-off: how far the RMS of I and of Q lies below full scale.
    - Pilot Spacing: one symbol in this many is a pilot. Take fewer for strong phase noise.
    - Time-out: how long data wait for their frame to fill, in burst mode.

file_format: 1
