id: voronoi_scheme
label: Voronoi Scheme
category: '[Voronoi]/Links'
flags: [show_id, not_dsp, python]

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
        'linear-9', 'linear-9.5', 'linear-10', 'E8-24:hybrid:outer=auto',
        'E8-32:hybrid:outer=auto', 'E8-40:hybrid:outer=auto', 'E8-48:hybrid:outer=auto',
        'BW16-76:hybrid:outer=auto', 'BW16-92:hybrid:outer=auto', 'Leech-72:hybrid:outer=auto',
        'Leech-96:hybrid:outer=auto', 'Leech-120:hybrid:outer=auto', 'Leech-144:hybrid:outer=auto',
        'QAM-64:hybrid:outer=auto', 'QAM-256:hybrid:outer=auto', 'QAM-1024:hybrid:outer=auto',
        'QAM-4096:hybrid:outer=auto', 'E8-24:hybrid', 'E8-32:hybrid', 'E8-40:hybrid',
        'E8-48:hybrid', 'BW16-76:hybrid', 'BW16-92:hybrid', 'Leech-72:hybrid', 'Leech-96:hybrid',
        'Leech-120:hybrid', 'Leech-144:hybrid', 'QAM-64:hybrid', 'QAM-256:hybrid',
        'QAM-1024:hybrid', 'QAM-4096:hybrid', 'E8-24:bicm', 'E8-32:bicm', 'E8-40:bicm',
        'E8-48:bicm', 'BW16-76:bicm', 'BW16-92:bicm', 'Leech-72:bicm', 'Leech-96:bicm',
        'Leech-120:bicm', 'Leech-144:bicm', 'QAM-64:bicm', 'QAM-256:bicm', 'QAM-1024:bicm',
        'QAM-4096:bicm', 'QAM-512:bicm', 'TDHQ-2048-4096:bicm', 'TDHQ-2048-4096:hybrid',
        'QAM-256:sp:2/5,4/5', 'QAM-256:sp:1/3,8/9', 'E8-48:sp', 'E8-24:uncoded', 'QAM-64:uncoded',
        'QAM-256:pas', 'QAM-1024:pas', 'QAM-4096:pas', 'PSK-8:bicm:3/4', 'APSK-16:bicm:140/180',
        'APSK-32:bicm:140/180', 'APSK-64:bicm:5/6']
    option_labels: ['As typed', 'Radio, 0.5 bit/symbol, needs 3.1 dB (less in fitted frames)',
        'Radio, 1 bit/symbol, needs 3.2 dB (less in fitted frames)',
        'Radio, 1.5 bit/symbol, needs 4.1 dB', 'Radio, 2 bit/symbol, needs 6.6 dB',
        'Radio, 2.5 bit/symbol, needs 8.3 dB', 'Radio, 3 bit/symbol, needs 10.3 dB',
        'Radio, 3.5 bit/symbol, needs 11.7 dB', 'Radio, 4 bit/symbol, needs 13.7 dB',
        'Radio, 4.5 bit/symbol, needs 15.3 dB', 'Radio, 5 bit/symbol, needs 16.8 dB',
        'Radio, 5.5 bit/symbol, needs 18.4 dB', 'Radio, 6 bit/symbol, needs 19.8 dB',
        'Radio, 6.5 bit/symbol, needs 21.5 dB', 'Radio, 7 bit/symbol, needs 23.0 dB',
        'Radio, 7.5 bit/symbol, needs 24.6 dB', 'Radio, 8 bit/symbol, needs 26.0 dB',
        'Radio, 8.5 bit/symbol, needs 27.6 dB', 'Radio, 9 bit/symbol, needs 29.0 dB',
        'Radio, 9.5 bit/symbol, needs 30.7 dB', 'Radio, 10 bit/symbol, needs 32.3 dB',
        'One span, 0.5 bit/symbol, needs 3.3 dB (less in fitted frames)',
        'One span, 1 bit/symbol, needs 2.9 dB (less in fitted frames)',
        'One span, 1.5 bit/symbol, needs 3.9 dB', 'One span, 2 bit/symbol, needs 6.0 dB',
        'One span, 2.5 bit/symbol, needs 8.0 dB', 'One span, 3 bit/symbol, needs 9.7 dB',
        'One span, 3.5 bit/symbol, needs 11.5 dB', 'One span, 4 bit/symbol, needs 13.1 dB',
        'One span, 4.5 bit/symbol, needs 14.5 dB', 'One span, 5 bit/symbol, needs 16.1 dB',
        'One span, 5.5 bit/symbol, needs 17.6 dB', 'One span, 6 bit/symbol, needs 19.1 dB',
        'One span, 6.5 bit/symbol, needs 20.7 dB', 'One span, 7 bit/symbol, needs 22.2 dB',
        'One span, 7.5 bit/symbol, needs 23.7 dB', 'One span, 8 bit/symbol, needs 25.2 dB',
        'One span, 8.5 bit/symbol, needs 26.7 dB', 'One span, 9 bit/symbol, needs 28.2 dB',
        'One span, 9.5 bit/symbol, needs 29.7 dB', 'One span, 10 bit/symbol, needs 31.2 dB',
        'Linear, 0.5 bit/symbol, needs 3.3 dB (less in fitted frames)',
        'Linear, 1 bit/symbol, needs 2.9 dB (less in fitted frames)',
        'Linear, 1.5 bit/symbol, needs 3.5 dB', 'Linear, 2 bit/symbol, needs 5.5 dB',
        'Linear, 2.5 bit/symbol, needs 7.4 dB', 'Linear, 3 bit/symbol, needs 9.0 dB',
        'Linear, 3.5 bit/symbol, needs 10.7 dB', 'Linear, 4 bit/symbol, needs 12.3 dB',
        'Linear, 4.5 bit/symbol, needs 13.9 dB', 'Linear, 5 bit/symbol, needs 15.4 dB',
        'Linear, 5.5 bit/symbol, needs 17.0 dB', 'Linear, 6 bit/symbol, needs 18.5 dB',
        'Linear, 6.5 bit/symbol, needs 20.0 dB', 'Linear, 7 bit/symbol, needs 21.5 dB',
        'Linear, 7.5 bit/symbol, needs 23.1 dB', 'Linear, 8 bit/symbol, needs 24.6 dB',
        'Linear, 8.5 bit/symbol, needs 26.1 dB', 'Linear, 9 bit/symbol, needs 27.6 dB',
        'Linear, 9.5 bit/symbol, needs 29.1 dB', 'Linear, 10 bit/symbol, needs 30.7 dB',
        'E8-24:hybrid:outer=auto', 'E8-32:hybrid:outer=auto', 'E8-40:hybrid:outer=auto',
        'E8-48:hybrid:outer=auto', 'BW16-76:hybrid:outer=auto', 'BW16-92:hybrid:outer=auto',
        'Leech-72:hybrid:outer=auto', 'Leech-96:hybrid:outer=auto', 'Leech-120:hybrid:outer=auto',
        'Leech-144:hybrid:outer=auto', 'QAM-64:hybrid:outer=auto', 'QAM-256:hybrid:outer=auto',
        'QAM-1024:hybrid:outer=auto', 'QAM-4096:hybrid:outer=auto', 'E8-24:hybrid', 'E8-32:hybrid',
        'E8-40:hybrid', 'E8-48:hybrid', 'BW16-76:hybrid', 'BW16-92:hybrid', 'Leech-72:hybrid',
        'Leech-96:hybrid', 'Leech-120:hybrid', 'Leech-144:hybrid', 'QAM-64:hybrid',
        'QAM-256:hybrid', 'QAM-1024:hybrid', 'QAM-4096:hybrid', 'E8-24:bicm', 'E8-32:bicm',
        'E8-40:bicm', 'E8-48:bicm', 'BW16-76:bicm', 'BW16-92:bicm', 'Leech-72:bicm',
        'Leech-96:bicm', 'Leech-120:bicm', 'Leech-144:bicm', 'QAM-64:bicm', 'QAM-256:bicm',
        'QAM-1024:bicm', 'QAM-4096:bicm', 'QAM-512:bicm', 'TDHQ-2048-4096:bicm',
        'TDHQ-2048-4096:hybrid', 'QAM-256:sp:2/5,4/5', 'QAM-256:sp:1/3,8/9', 'E8-48:sp',
        'E8-24:uncoded', 'QAM-64:uncoded', 'QAM-256:pas', 'QAM-1024:pas', 'QAM-4096:pas',
        'PSK-8:bicm:3/4', 'APSK-16:bicm:140/180', 'APSK-32:bicm:140/180', 'APSK-64:bicm:5/6']
    hide: ${ 'none' if scheme_menu else 'part' }
-   id: scheme
    label: Scheme
    dtype: string
    default: 'radio-5'
    hide: ${ 'all' if scheme_menu else 'none' }

value: ${ str(scheme_menu) or scheme }

asserts:
- ${ voronoi._is_valid.scheme_name(scheme_menu or scheme) }

templates:
    imports: from gnuradio import voronoi
    var_make: self.${id} = ${id} = ${ repr(str(scheme_menu)) if str(scheme_menu) else scheme }

documentation: |-
    A variable that sets the scheme at both ends of a link. It has no ports. In each block that should follow it, type this block's ID as the scheme.

    Parameters
    - Scheme Menu: pick a usual scheme, or leave it at "As typed" to type any below.
    - Scheme: a mode, which is the best scheme for a purpose and a rate, or any other name. Radio modes need the smallest amplifier, One span modes suit one span of fiber, and Linear modes need the least mean power. The SNR in a label is Es/N0 over white noise, at which the modem at its defaults loses under one frame in 100.

    Example: qt_modem.grc

file_format: 1
