id: voronoi_mode_chooser
label: Voronoi Mode Chooser
category: '[Voronoi]/Modem'
flags: [python]

parameters:
-   id: lowest
    label: Lowest Mode
    dtype: string
    default: 'radio-0.5'
-   id: highest
    label: Highest Mode
    dtype: string
    default: 'radio-10'
-   id: margin_db
    label: Margin (dB)
    dtype: real
    default: '1.0'
-   id: interval
    label: Interval (s)
    dtype: real
    default: '0.1'
    hide: part
-   id: timeout
    label: Time-out (s)
    dtype: real
    default: '1.0'
    hide: part

inputs:
-   id: heard
    domain: message
-   id: frames
    domain: message
-   id: send
    domain: message
    optional: true

outputs:
-   id: pdus
    domain: message
-   id: scheme
    domain: message
-   id: received
    domain: message
    optional: true

asserts:
- ${ voronoi._is_valid.lowest_and_highest_mode(lowest, highest) }
- ${ voronoi._is_valid.margin_db(margin_db) }
- ${ voronoi._is_valid.interval_and_timeout(interval, timeout) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.mode_chooser(${lowest}, ${highest}, margin_db=${margin_db}, interval=${interval}, timeout=${timeout})

documentation: |-
    One end of a two-way link that adapts. It reports the SNR and the losses of its own receiver to the far end, and chooses its own transmitter's mode from the far end's reports. Both ends need one, with fitted frames and PDUs. It sends nothing again that was lost. For a label, probe its function status.

    Example: qt_adaptive_link.grc

    Input
    - heard (message): from the port pdus of Voronoi Receiver.
    - frames (message): from the port frames of Voronoi Receiver.
    - send (optional message): the application's PDUs.

    Output
    - pdus (message): to the port pdus of Voronoi Transmitter: the reports, and the application's PDUs with a byte in front.
    - scheme (message): to the port scheme of Voronoi Transmitter: a pair (scheme . name) for each change of mode.
    - received (optional message): the far application's PDUs.

    Parameters
    - Lowest Mode: such as radio-0.5. It is that of the reports, and the one to start in and to fall back to.
    - Highest Mode: of the same purpose as the lowest.
    - Margin: above the SNR at which 9 frames of 10 arrive. Losses that the SNR does not explain widen it.
    - Interval: the least time between reports. On a slow link they come less often, so that they take about 6 % of the air.
    - Time-out: with no report for so long, it falls back. It grows in step with the interval.

file_format: 1
