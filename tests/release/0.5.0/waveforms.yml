fitted-radio-2.sigmf:
  written_by: tx packet.txt fitted-radio-2.sigmf --scheme radio-2 --frames fitted --sample-rate 40k --symbol-rate
    32k --sample-type ci8
  message: packet.txt
  capture:
    shape: [1, 781]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 4.75, frame_format: 2, roll_off: 0.2, scheme: radio-2, symbol_rate: 32000.0}
    sums:
    - [6.98716, -9.85625]
fitted-radio-2.5.sigmf:
  written_by: tx packet.txt fitted-radio-2.5.sigmf --scheme radio-2.5 --frames fitted --sample-rate 40k
    --symbol-rate 32k --sample-type ci8
  message: packet.txt
  capture:
    shape: [1, 671]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 5.45, frame_format: 2, roll_off: 0.2, scheme: radio-2.5, symbol_rate: 32000.0}
    sums:
    - [6.8129, -4.54962]
fitted-radio-3.sigmf:
  written_by: tx packet.txt fitted-radio-3.sigmf --scheme radio-3 --frames fitted --sample-rate 40k --symbol-rate
    32k --sample-type ci8
  message: packet.txt
  capture:
    shape: [1, 596]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 5.6, frame_format: 2, roll_off: 0.2, scheme: radio-3, symbol_rate: 32000.0}
    sums:
    - [7.09926, -2.2987]
fitted-radio-3.5.sigmf:
  written_by: tx packet.txt fitted-radio-3.5.sigmf --scheme radio-3.5 --frames fitted --sample-rate 40k
    --symbol-rate 32k --sample-type ci8
  message: packet.txt
  capture:
    shape: [1, 542]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 6.3, frame_format: 2, roll_off: 0.2, scheme: radio-3.5, symbol_rate: 32000.0}
    sums:
    - [4.82273, -0.56353]
long-radio-3.sigmf:
  written_by: tx packet.txt long-radio-3.sigmf --scheme radio-3 --frames long --sample-rate 40k --symbol-rate
    32k --sample-type ci8
  message: packet.txt
  capture:
    shape: [1, 41378]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 5.6, frame_format: 1, roll_off: 0.2, scheme: 'APSK-16:bicm:135/180-s674-p406:outer=rs8:rings=3/4',
      symbol_rate: 32000.0}
    sums:
    - [-23.02734, 30.16465]
precoded-long.sigmf:
  written_by: tx short.txt precoded-long.sigmf --scheme Trellis256-8:hybrid:2/3short:p=2 --frames long
    --calibration link.json --precode --sample-rate 40k --symbol-rate 32k --sample-type ci8
  message: short.txt
  capture:
    shape: [1, 11182]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 12.0, frame_format: 3, roll_off: 0.2, scheme: 'Trellis256-8:hybrid:2/3short:p=2:outer=8',
      symbol_rate: 32000.0}
    sums:
    - [-20.80143, -24.10754]
precoded-radio-6.sigmf:
  written_by: tx short.txt precoded-radio-6.sigmf --scheme radio-6 --calibration link.json --precode --sample-rate
    40k --symbol-rate 32k --sample-type ci8
  message: short.txt
  capture:
    shape: [1, 535]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 6.8, frame_format: 3, roll_off: 0.2, scheme: radio-6, symbol_rate: 32000.0}
    sums:
    - [8.83015, -6.91688]
