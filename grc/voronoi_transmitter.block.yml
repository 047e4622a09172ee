id: voronoi_transmitter
label: Voronoi Transmitter
category: '[Voronoi]/Modem'
flags: [python]

parameters:
-   id: scheme_menu
    label: Scheme Menu
    dtype: enum
    default: ''
    options: ['', 'radio-0.5', 'radio-1', 'radio-1.5', 'radio-2', 'radio-2.5', 'radio-3',
        'radio-3.5', 'radio-4', 'radio-4.5', 'radio-5', 'radio-5.5', 'radio-6', 'radio-6.5',
        'radio-7', 'radio-7.5', 'radio-8', 'radio-8.5', 'radio-9', 'radio-9.5', 'radio-10',
        'span-0.5', 'span-1', 'span-1.5', 'span-2', 'span-2.5', 'span-3', 'span-3.5', 'span-4',
        'span-4.5', 'span-5', 'span-5.5', 'span-6', 'span-6.5', 'span-7', 'span-7.5', 'span-8',
        'span-8.5', 'span-9', 'span-9.5', 'span-10', 'linear-0.5', 'linear-1', 'linear-1.5',
        'linear-2', 'linear-2.5', 'linear-3', 'linear-3.5', 'linear-4', 'linear-4.5', 'linear-5',
        'linear-5.5', 'linear-6', 'linear-6.5', 'linear-7', 'linear-7.5', 'linear-8', 'linear-8.5',
        'linear-9', 'linear-9.5', 'linear-10', 'E8-24:hybrid', 'E8-32:hybrid', 'E8-40:hybrid',
        'E8-48:hybrid', 'BW16-76:hybrid', 'BW16-92:hybrid', 'Leech-72:hybrid', 'Leech-96:hybrid',
        'Leech-120:hybrid', 'Leech-144:hybrid', 'QAM-64:hybrid', 'QAM-256:hybrid',
        'QAM-1024:hybrid', 'QAM-4096:hybrid', 'E8-24:bicm', 'E8-32:bicm', 'E8-40:bicm',
        'E8-48:bicm', 'BW16-76:bicm', 'BW16-92:bicm', 'Leech-72:bicm', 'Leech-96:bicm',
        'Leech-120:bicm', 'Leech-144:bicm', 'QAM-64:bicm', 'QAM-256:bicm', 'QAM-1024:bicm',
        'QAM-4096:bicm']
    option_labels: ['As typed', 'Radio, 0.5 bit/symbol, needs -2.8 dB (9 frames of 10)',
        'Radio, 1 bit/symbol, needs 1.0 dB (9 frames of 10)',
        'Radio, 1.5 bit/symbol, needs 4.1 dB', 'Radio, 2 bit/symbol, needs 6.6 dB',
        'Radio, 2.5 bit/symbol, needs 8.3 dB', 'Radio, 3 bit/symbol, needs 10.3 dB',
        'Radio, 3.5 bit/symbol, needs 11.7 dB', 'Radio, 4 bit/symbol, needs 13.7 dB',
        'Radio, 4.5 bit/symbol, needs 15.3 dB', 'Radio, 5 bit/symbol, needs 16.8 dB',
        'Radio, 5.5 bit/symbol, needs 18.4 dB', 'Radio, 6 bit/symbol, needs 19.8 dB',
        'Radio, 6.5 bit/symbol, needs 21.5 dB', 'Radio, 7 bit/symbol, needs 23.0 dB',
        'Radio, 7.5 bit/symbol, needs 24.6 dB', 'Radio, 8 bit/symbol, needs 26.0 dB',
        'Radio, 8.5 bit/symbol, needs 27.6 dB', 'Radio, 9 bit/symbol, needs 29.0 dB',
        'Radio, 9.5 bit/symbol, needs 30.7 dB', 'Radio, 10 bit/symbol, needs 32.3 dB',
        'One span, 0.5 bit/symbol, needs -2.8 dB (9 frames of 10)',
        'One span, 1 bit/symbol, needs 0.9 dB (9 frames of 10)',
        'One span, 1.5 bit/symbol, needs 3.9 dB', 'One span, 2 bit/symbol, needs 6.0 dB',
        'One span, 2.5 bit/symbol, needs 8.0 dB', 'One span, 3 bit/symbol, needs 9.7 dB',
        'One span, 3.5 bit/symbol, needs 11.5 dB', 'One span, 4 bit/symbol, needs 13.1 dB',
        'One span, 4.5 bit/symbol, needs 14.5 dB', 'One span, 5 bit/symbol, needs 16.1 dB',
        'One span, 5.5 bit/symbol, needs 17.6 dB', 'One span, 6 bit/symbol, needs 19.1 dB',
        'One span, 6.5 bit/symbol, needs 20.7 dB', 'One span, 7 bit/symbol, needs 22.2 dB',
        'One span, 7.5 bit/symbol, needs 23.7 dB', 'One span, 8 bit/symbol, needs 25.2 dB',
        'One span, 8.5 bit/symbol, needs 26.7 dB', 'One span, 9 bit/symbol, needs 28.2 dB',
        'One span, 9.5 bit/symbol, needs 29.7 dB', 'One span, 10 bit/symbol, needs 31.2 dB',
        'Linear, 0.5 bit/symbol, needs -2.8 dB (9 frames of 10)',
        'Linear, 1 bit/symbol, needs 0.9 dB (9 frames of 10)',
        'Linear, 1.5 bit/symbol, needs 3.5 dB',
        'Linear, 2 bit/symbol, needs 5.5 dB (6.2 dB for packets)',
        'Linear, 2.5 bit/symbol, needs 7.4 dB',
        'Linear, 3 bit/symbol, needs 9.0 dB (10.0 dB for packets)',
        'Linear, 3.5 bit/symbol, needs 10.7 dB (11.9 dB for packets)',
        'Linear, 4 bit/symbol, needs 12.3 dB', 'Linear, 4.5 bit/symbol, needs 13.9 dB',
        'Linear, 5 bit/symbol, needs 15.4 dB', 'Linear, 5.5 bit/symbol, needs 17.0 dB',
        'Linear, 6 bit/symbol, needs 18.5 dB', 'Linear, 6.5 bit/symbol, needs 20.0 dB',
        'Linear, 7 bit/symbol, needs 21.5 dB', 'Linear, 7.5 bit/symbol, needs 23.1 dB',
        'Linear, 8 bit/symbol, needs 24.6 dB', 'Linear, 8.5 bit/symbol, needs 26.1 dB',
        'Linear, 9 bit/symbol, needs 27.6 dB', 'Linear, 9.5 bit/symbol, needs 29.1 dB',
        'Linear, 10 bit/symbol, needs 30.7 dB', 'E8-24:hybrid', 'E8-32:hybrid', 'E8-40:hybrid',
        'E8-48:hybrid', 'BW16-76:hybrid', 'BW16-92:hybrid', 'Leech-72:hybrid', 'Leech-96:hybrid',
        'Leech-120:hybrid', 'Leech-144:hybrid', 'QAM-64:hybrid', 'QAM-256:hybrid',
        'QAM-1024:hybrid', 'QAM-4096:hybrid', 'E8-24:bicm', 'E8-32:bicm', 'E8-40:bicm',
        'E8-48:bicm', 'BW16-76:bicm', 'BW16-92:bicm', 'Leech-72:bicm', 'Leech-96:bicm',
        'Leech-120:bicm', 'Leech-144:bicm', 'QAM-64:bicm', 'QAM-256:bicm', 'QAM-1024:bicm',
        'QAM-4096:bicm']
    hide: ${ 'none' if scheme_menu else 'part' }
-   id: scheme
    label: Scheme
    dtype: string
    default: 'radio-5'
    hide: ${ 'all' if scheme_menu else 'none' }
-   id: frames
    label: Frames
    dtype: enum
    default: 'auto'
    options: ['auto', 'long', 'fitted']
    option_labels: [Automatic, Long, Fitted]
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
-   id: backoff_of_mode
    label: Back-off of a Mode
    dtype: enum
    default: 'own'
    options: ['own', 'given']
    option_labels: [Its own, As given]
    hide: part
-   id: backoff_db
    label: Back-off (dB)
    dtype: raw
    default: 'None'
    # Never 'all': that would rebuild the dialog while a scheme is typed, and lose the text.
    hide: ${ 'part' if backoff_of_mode == 'own' and str(scheme_menu or scheme).strip().lower().startswith(('radio', 'span', 'linear')) else 'none' }
-   id: peaks
    label: Crest Reduction
    dtype: enum
    default: 'own'
    options: ['own', 'fast', 'best', 'off']
    option_labels: [The scheme's own, Fast, Best, 'Off']
    hide: ${ 'part' if peaks == 'own' else 'none' }
-   id: limit
    label: Full Scale Bounds
    dtype: enum
    default: 'envelope'
    options: ['envelope', 'rails']
    option_labels: [The envelope, I and Q each]
    hide: ${ 'part' if limit == 'envelope' else 'none' }
-   id: pilot_spacing
    label: Pilot Spacing
    dtype: int
    default: '64'
    hide: part
-   id: training
    label: Training Symbols
    dtype: int
    default: '0'
    hide: ${ 'none' if training else 'part' }
-   id: timeout
    label: Time-out (s)
    dtype: real
    default: '0.1'
    hide: part
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''
    hide: part
-   id: burst_multiple
    label: Burst Multiple
    dtype: int
    default: '1'
    hide: part
-   id: beam
    label: Beam
    dtype: raw
    default: 'None'
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: calibration
    label: Calibration
    dtype: file_open
    default: ''
    hide: part
-   id: precode
    label: Precode
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if calibration or precode == 'True' else 'part' }
-   id: backlog_bytes
    label: Backlog (bytes)
    dtype: int
    default: '2**24'
    hide: ${ 'part' if data == 'pdus' else 'all' }
-   id: other_schemes
    label: Other Schemes
    dtype: raw
    default: '[]'
    hide: part
-   id: carrier
    label: Carrier (Hz)
    dtype: real
    default: '0.0'
    hide: ${ 'none' if carrier else 'part' }
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: '1.0'
    hide: ${ 'none' if carrier or calibration else 'part' }

inputs:
-   label: bytes
    domain: stream
    dtype: byte
    hide: ${ data == 'pdus' }
-   id: pdus
    domain: message
    hide: ${ data != 'pdus' }
-   id: scheme
    domain: message
    optional: true

outputs:
-   label: samples
    domain: stream
    dtype: complex

asserts:
- ${ voronoi._is_valid.scheme_and_frames(scheme_menu or scheme, frames) }
- ${ voronoi._is_valid.modem_scheme(scheme_menu or scheme) }
- ${ voronoi._is_valid.samples_per_symbol_and_roll_off(samples_per_symbol, roll_off) }
- ${ voronoi._is_valid.backoff_db(backoff_db) }
- ${ voronoi._is_valid.limit_and_carrier(limit, carrier) }
- ${ voronoi._is_valid.pilot_spacing(pilot_spacing) }
- ${ voronoi._is_valid.training(training) }
- ${ voronoi._is_valid.timeout(timeout) }
- ${ voronoi._is_valid.mode_and_length_tag(mode, length_tag) }
- ${ voronoi._is_valid.burst_multiple(burst_multiple) }
- ${ voronoi._is_valid.beam_of_scheme(scheme_menu or scheme, beam) }
- ${ voronoi._is_valid.threads(threads) }
- ${ voronoi._is_valid.calibration(calibration, samples_per_symbol, roll_off, sample_rate) }
- ${ voronoi._is_valid.precoding(precode, calibration, scheme_menu or scheme, frames) }
- ${ voronoi._is_valid.backlog_bytes(backlog_bytes) }
- ${ voronoi._is_valid.other_schemes(other_schemes) }
- ${ voronoi._is_valid.sample_rate(sample_rate) }
- ${ voronoi._is_valid.carrier_in_band(samples_per_symbol, roll_off, carrier, sample_rate) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.transmitter(${ repr(str(scheme_menu)) if str(scheme_menu) else scheme }, frames='${frames}', data='${data}', mode='${mode}', samples_per_symbol=${samples_per_symbol}, roll_off=${roll_off}, backoff_db=${ None if backoff_of_mode == 'own' and (str(scheme_menu) or str(scheme())).strip().lower().startswith(('radio', 'span', 'linear')) else backoff_db }, pilot_spacing=${pilot_spacing}, timeout=${timeout}, length_tag=${length_tag}, burst_multiple=${burst_multiple}, beam=${beam}, threads=${threads}, calibration=${calibration}, backlog_bytes=${backlog_bytes}, other_schemes=${other_schemes}, carrier=${carrier}, sample_rate=${sample_rate}, training=${training}, peaks=${ None if peaks == 'own' else repr(str(peaks)) }, limit='${limit}', precode=${precode})
    callbacks:
    - set_scheme(${ repr(str(scheme_menu)) if str(scheme_menu) else scheme })

documentation: |-
    A whole transmitter for a radio or a waveform generator: outer code, scheme, frames with a preamble, header, pilots and CRC, and pulse shaping. Voronoi Receiver or gr_voronoi rx takes its output. When the input ends, a last frame says so.

    Input
    - bytes: packed data, eight bits to a byte. Tags are not sent.
    - pdus (message): PDUs of up to 64 MiB. They keep their boundaries, but not their metadata. There the key scheme gives one PDU a scheme of its own, and urgent lets it pass those that wait.
    - scheme (optional message): the name of the scheme for the frames to come, as a symbol, a pair, or a dictionary with the key scheme.

    Output
    - samples: baseband, with I and Q within a full scale of -1 to 1. Values beyond 127/128 are clipped and counted, and it warns if that loses frames. The tag backoff_db marks each change of level, which our channel blocks follow.

    Parameters
    - Scheme Menu: pick a usual scheme, or leave it at "As typed" to type any below.
    - Scheme: a mode such as radio-7, any other name, or the ID of a Voronoi Scheme block. It gets outer=auto unless it has the key outer. Short codes, as in E8-24:hybrid:2/3short, give a quarter of the latency. It can change while the flowgraph runs.
    - Frames: Long ones have one length. Fitted ones are as short as their data allow, take a mode such as radio-5 as the scheme, and send PDUs with no time-out. Automatic takes fitted ones for PDUs, for the modes of 0.5 and 1 bit, and where few bytes wait, if the scheme is a mode.
    - Data: a stream of bytes, or PDUs.
    - Samples per Symbol: any number above 1 + roll-off, up to 256.
    - Roll-off: of the root-raised-cosine pulse, from 0.01 to 1.
    - Mode: Burst tags each frame with tx_sob and tx_eob, which gr-uhd honours, and sends nothing between frames. Continuous sends idle frames while there are no data, so a radio or a throttle must set its pace. It ends with 65536 zeros, so that a sound card plays the last frame.
    - Back-off of a Mode: a mode such as radio-7 has its own, which suits its peaks in both kinds of frame.
    - Back-off: how far the RMS of I and of Q lies below full scale. None is the scheme's own, at which it loses no frame. A number is ignored where a mode takes its own.
    - Crest Reduction: keeps the peaks within full scale and the next channel 45 dB down, so that less back-off is needed. The scheme's own is Fast for a radio mode, and Off for any other. Best gains up to 0.2 dB more, and takes ten times as long.
    - Full Scale Bounds: the envelope for an amplifier, or I and Q each for a converter with no amplifier behind it.
    - Pilot Spacing: one symbol in 8, 16, 32, 64 or 128 is a pilot. Take fewer for strong phase noise.
    - Training Symbols: known symbols before each burst, or once before a continuous stream, so that the receiver can learn long echoes. 0, or 1024 to 16384; fewer are rounded up.
    - Time-out: how long data wait for their frame to fill, in burst mode.
    - Length Tag: in burst mode, the key of a tag with each burst's length; empty for none. gr-soapy ends a burst only by such a tag, so give its sink the same key.
    - Burst Multiple: zeros fill each burst, or the end of a continuous stream, up to a multiple of this many samples. A HackRF sends only full buffers of 131072, and a Pluto of 32768.
    - Beam: for a trellis with cost=peak or cost=steady, how many sequences its search keeps, from 1 to 1024; None is the default. No receiver needs to know.
    - Threads: for that search. The output does not depend on it.
    - Calibration: a file from gr_voronoi calibrate, measured at this gain, to pre-emphasise and predistort by; empty for none.
    - Precode: subtract the echoes of the channel that the calibration measured, in place of pre-emphasis and predistortion. Every scheme then needs trellis shaping, as radio-4 and above have. The receiver needs no setting.
    - Backlog: the memory that waiting PDUs may take, each with 160 bytes beside its data. Further ones are dropped and counted. For IP, take what the link sends in a few tenths of a second.
    - Other Schemes: a list of names, to compile for long frames now, so that a change to them is prompt. Fitted frames have every mode ready.
    - Carrier: shifts the signal, as off a radio's DC notch. For a sound card, follow it with Complex To Real, and keep the signal above 0 Hz.
    - Sample Rate: the carrier's unit, and the rate to which a calibration is moved. 1 stands for the rate that it was measured at.

    Example: first_link.grc

file_format: 1
