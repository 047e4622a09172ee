sent.npz:
  written_by: encode radio-7 sent.npz --frames 1 --seed 5
  decode_options: ''
  decoded: {scheme: 'Trellis256-9:hybrid:2/9-s5380-p20,154/180-s3970-p1430:outer=rs56:cost=peak', frames: 1,
    bits: 208094, errors: 0}
  capture:
    shape: [1, 29700]
    sample_rate: null
    is_real: false
    warnings: []
    metadata: {scheme: 'Trellis256-9:hybrid:2/9-s5380-p20,154/180-s3970-p1430:outer=rs56:cost=peak', frames: 1,
      seed: 5, polarisations: 1}
    sums:
    - [81.52717, 4.83597]
