demo: [--input, --scheme, --snr, --seed, --json]
list: [--json]
info: [--json]
merit: [--labeling, --snr, --seed, --json]
ber: [--snr, --channel, --launch, --sweep, --errors, --frames, --llr, --algorithm, --max-iterations, --detector,
  --receiver, --seed, --workers, --scheduler, --quiet, -o, --output, --plot, --json]
threshold: [--channel, --sweep, --ber, --fer, --precision, --frames, --llr, --algorithm, --max-iterations,
  --detector, --receiver, --seed, --workers, --scheduler, --quiet, -o, --output, --plot, --json]
rates: [--snr, --rate, --symbols, --channel, --launch, --sweep, --seed, --workers, --scheduler, --quiet,
  -o, --output, --plot, --json]
design: [--rate, --tolerance, --family, --error-free, --purpose, --p, --verify, --ber, --fer, --precision,
  --frames, --llr, --algorithm, --max-iterations, --detector, --receiver, --seed, --workers, --scheduler,
  --quiet, -o, --output, --plot, --json]
reach: [--channel, --launch, --max-spans, --ber, --fer, --precision, --frames, --llr, --algorithm, --max-iterations,
  --detector, --receiver, --seed, --workers, --scheduler, --quiet, -o, --output, --plot, --json]
encode: [--frames, --seed, --polarisations, --symbol-rate, --beam, --roll-off, --format, --sample-type,
  --zmq, --zmq-tags, --timeout, --json]
decode: [--reference, --scheme, --symbols, --llr, --algorithm, --max-iterations, --detector, --format,
  --channels, --polarisations, --salvage, --zmq, --timeout, --json]
tx: [--scheme, --frames, --polarisations, --backoff, --pilot-spacing, --beam, --threads, --loop, --granularity,
  --memory, --bits, --calibration, --iq, --sample-rate, --symbol-rate, --roll-off, --carrier, --format,
  --sample-type, --zmq, --zmq-tags, --timeout, --json]
rx: [--scheme, --dispersion, --wavelength, --swap-iq, --taps, --plot, --threads, --sample-rate, --symbol-rate,
  --roll-off, --carrier, --format, --channels, --polarisations, --salvage, --zmq, --timeout, --json]
analyse: [--reference, --data-aided, --axis, --table, --save-symbols, --symbols, --sample-rate, --symbol-rate,
  --reference-rate, --roll-off, --scheme, --dispersion, --wavelength, --swap-iq, --taps, --format, --channels,
  --polarisations, --salvage, --workers, --scheduler, --quiet, -o, --output, --plot, --json]
calibrate: [--reference, -o, --output, --plot, --sample-rate, --symbol-rate, --reference-rate, --roll-off,
  --scheme, --dispersion, --wavelength, --swap-iq, --taps, --format, --channels, --polarisations, --salvage,
  --json]
bench: [--list, --rounds, --json]
reproduce: [--quick, -o, --output, --seed, --workers, --scheduler, --quiet, --json]
grc: [--install, --uninstall, --json]
