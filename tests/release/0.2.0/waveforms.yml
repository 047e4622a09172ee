fitted-radio-0.5.sigmf:
  written_by: tx short.txt fitted-radio-0.5.sigmf --scheme radio-0.5 --frames fitted --sample-rate 40k
    --symbol-rate 32k --sample-type ci8
  message: short.txt
  capture:
    shape: [1, 3131]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 12.0, frame_format: 2, roll_off: 0.2, scheme: radio-0.5, symbol_rate: 32000.0}
    sums:
    - [-10.01918, -6.23873]
fitted-radio-1.sigmf:
  written_by: tx short.txt fitted-radio-1.sigmf --scheme radio-1 --frames fitted --sample-rate 40k --symbol-rate
    32k --sample-type ci8
  message: short.txt
  capture:
    shape: [1, 1523]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 12.0, frame_format: 2, roll_off: 0.2, scheme: radio-1, symbol_rate: 32000.0}
    sums:
    - [13.46586, -2.06607]
fitted-radio-3.sigmf:
  written_by: tx short.txt fitted-radio-3.sigmf --scheme radio-3 --frames fitted --sample-rate 40k --symbol-rate
    32k --sample-type ci8
  message: short.txt
  capture:
    shape: [1, 596]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 12.0, frame_format: 2, roll_off: 0.2, scheme: radio-3, symbol_rate: 32000.0}
    sums:
    - [5.86676, 4.58357]
fitted-radio-3.5.sigmf:
  written_by: tx short.txt fitted-radio-3.5.sigmf --scheme radio-3.5 --frames fitted --sample-rate 40k
    --symbol-rate 32k --sample-type ci8
  message: short.txt
  capture:
    shape: [1, 542]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 12.0, frame_format: 2, roll_off: 0.2, scheme: radio-3.5, symbol_rate: 32000.0}
    sums:
    - [6.81499, 1.95853]
fitted-radio-5.sigmf:
  written_by: tx long.txt fitted-radio-5.sigmf --scheme radio-5 --frames fitted --sample-rate 40k --symbol-rate
    32k --sample-type ci8
  message: long.txt
  capture:
    shape: [1, 12704]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 12.0, frame_format: 2, roll_off: 0.2, scheme: radio-5, symbol_rate: 32000.0}
    sums:
    - [-36.48404, -0.30349]
fitted-span-6.sigmf:
  written_by: tx short.txt fitted-span-6.sigmf --scheme span-6 --frames fitted --sample-rate 40k --symbol-rate
    32k --sample-type ci8
  message: short.txt
  capture:
    shape: [1, 410]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 12.0, frame_format: 2, roll_off: 0.2, scheme: span-6, symbol_rate: 32000.0}
    sums:
    - [1.21537, 6.8167]
fitted-linear-7.sigmf:
  written_by: tx short.txt fitted-linear-7.sigmf --scheme linear-7 --frames fitted --sample-rate 40k --symbol-rate
    32k --sample-type ci8
  message: short.txt
  capture:
    shape: [1, 383]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 14.0, frame_format: 2, roll_off: 0.2, scheme: linear-7, symbol_rate: 32000.0}
    sums:
    - [1.92028, 3.62852]
long-radio-3.sigmf:
  written_by: tx short.txt long-radio-3.sigmf --scheme radio-3 --sample-rate 40k --symbol-rate 32k --sample-type
    ci8
  message: short.txt
  capture:
    shape: [1, 41298]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 8.0, frame_format: 1, roll_off: 0.2, scheme: 'QAM-16:bicm:135/180-s674-p406:outer=rs8',
      symbol_rate: 32000.0}
    sums:
    - [-4.32116, -36.94156]
long-radio-5.sigmf:
  written_by: tx short.txt long-radio-5.sigmf --scheme radio-5 --sample-rate 40k --symbol-rate 32k --sample-type
    ci8
  message: short.txt
  capture:
    shape: [1, 37980]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 8.0, frame_format: 1, roll_off: 0.2, scheme: 'Trellis256-7:hybrid:2/9-s5670-p810,154/180-s5000-p1480:outer=rs52:cost=peak',
      symbol_rate: 32000.0}
    sums:
    - [28.64213, 25.32866]
long-radio-6.5.sigmf:
  written_by: tx short.txt long-radio-6.5.sigmf --scheme radio-6.5 --sample-rate 40k --symbol-rate 32k
    --sample-type ci8
  message: short.txt
  capture:
    shape: [1, 40633]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 8.0, frame_format: 1, roll_off: 0.2, scheme: 'Trellis256-8:hybrid:116/180-s1820-p340:p=2:outer=rs48:cost=peak',
      symbol_rate: 32000.0}
    sums:
    - [12.91384, -154.3776]
long-span-3.sigmf:
  written_by: tx short.txt long-span-3.sigmf --scheme span-3 --sample-rate 40k --symbol-rate 32k --sample-type
    ci8
  message: short.txt
  capture:
    shape: [1, 42085]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 11.0, frame_format: 1, roll_off: 0.2, scheme: 'QAM-64:pas:20/30:p=2:rate=3:matcher=sphere16:outer=4',
      symbol_rate: 32000.0}
    sums:
    - [-10.24076, 60.46039]
long-span-7.sigmf:
  written_by: tx short.txt long-span-7.sigmf --scheme span-7 --sample-rate 40k --symbol-rate 32k --sample-type
    ci8
  message: short.txt
  capture:
    shape: [1, 40613]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 10.5, frame_format: 1, roll_off: 0.2, scheme: 'Trellis256-8:hybrid:132/180-s320-p1840:p=2:outer=12:cost=steady',
      symbol_rate: 32000.0}
    sums:
    - [72.05206, -83.43643]
long-linear-7.sigmf:
  written_by: tx short.txt long-linear-7.sigmf --scheme linear-7 --sample-rate 40k --symbol-rate 32k --sample-type
    ci8
  message: short.txt
  capture:
    shape: [1, 41975]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 12.5, frame_format: 1, roll_off: 0.2, scheme: 'QAM-1024:pas:20/30:p=2:rate=7:outer=4',
      symbol_rate: 32000.0}
    sums:
    - [2.69693, -47.65813]
sound.wav:
  written_by: tx short.txt sound.wav --scheme radio-7 --frames fitted --sample-rate 48k --carrier 7550
    --symbol-rate 13k --roll-off 0.1
  message: short.txt
  capture:
    shape: [1, 1251]
    sample_rate: 48000.0
    is_real: true
    warnings: ['sound.wav: its samples are real: it has only ''1'', so Q is 0']
    metadata: {frame_format: 2, scheme: radio-7, symbol_rate: 13000.0, roll_off: 0.1, backoff_db: 12.0,
      carrier_hz: 7550.0}
    sums:
    - [13.30434, 0.0]
packed.sigmf.gz:
  written_by: tx short.txt packed.sigmf.gz --scheme radio-5 --frames fitted --sample-rate 40k --symbol-rate
    32k --sample-type ci8
  message: short.txt
  capture:
    shape: [1, 447]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 12.0, frame_format: 2, roll_off: 0.2, scheme: radio-5, symbol_rate: 32000.0}
    sums:
    - [-1.0427, -3.12747]
packed.sigmf.xz:
  written_by: tx short.txt packed.sigmf.xz --scheme radio-5 --frames fitted --sample-rate 40k --symbol-rate
    32k --sample-type ci8
  message: short.txt
  capture:
    shape: [1, 447]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 12.0, frame_format: 2, roll_off: 0.2, scheme: radio-5, symbol_rate: 32000.0}
    sums:
    - [-1.0427, -3.12747]
packed.sigmf.zip:
  written_by: tx short.txt packed.sigmf.zip --scheme radio-5 --frames fitted --sample-rate 40k --symbol-rate
    32k --sample-type ci8
  message: short.txt
  capture:
    shape: [1, 447]
    sample_rate: 40000.0
    is_real: false
    warnings: []
    metadata: {backoff_db: 12.0, frame_format: 2, roll_off: 0.2, scheme: radio-5, symbol_rate: 32000.0}
    sums:
    - [-1.0427, -3.12747]
probe.mat:
  written_by: tx short.txt probe.mat --scheme QAM-64:bicm:5/6short --sample-rate 64G --symbol-rate 32G
    --bits 8 --memory 20480
  message: short.txt
  capture:
    shape: [1, 20480]
    sample_rate: 64000000000.0
    is_real: false
    warnings: []
    metadata: {sample_rate: 64000000000.0, frame_format: 1, scheme: 'QAM-64:bicm:5/6short:outer=8', symbol_rate: 32000000000.0,
      roll_off: 0.2, backoff_db: 12.0, samples_per_symbol: 2.0, bits: 8, full_scale: 1.0}
    sums:
    - [-21.83823, -7.31738]
calibrated.ci8:
  written_by: tx short.txt calibrated.ci8 --scheme QAM-64:bicm:5/6short --sample-rate 64G --symbol-rate
    32G --bits 8 --memory 20480 --calibration calibration.json
  message: short.txt
  capture:
    shape: [1, 20480]
    sample_rate: null
    is_real: false
    warnings: []
    metadata: {}
    sums:
    - [5.01697, -36.89482]
