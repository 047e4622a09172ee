voronoi_awgn_channel:
  parameters: [snr_db, seed]
  inputs: [complex, snr]
  outputs: [complex]
voronoi_back_propagator:
  parameters: [link, launch_dbm, threads]
  inputs: [complex]
  outputs: [complex]
voronoi_deinterleaver:
  parameters: [length]
  inputs: [float]
  outputs: [float]
voronoi_demapper:
  parameters: [constellation, labeling, detector]
  inputs: [complex]
  outputs: [byte]
voronoi_dispersion_compensator:
  parameters: [link]
  inputs: [complex]
  outputs: [complex]
voronoi_error_counter:
  parameters: [window, title]
  inputs: [byte, byte]
  outputs: [stats]
voronoi_fiber:
  parameters: [spans, span_km, dispersion, noise_figure_db, loss_db_km, gamma, symbol_rate_gbd, channels,
    keys]
  inputs: []
  outputs: []
voronoi_fiber_channel:
  parameters: [link, model, launch_dbm, scheme, seed, threads]
  inputs: [complex]
  outputs: [complex]
voronoi_gather_dimensions:
  parameters: [link, scheme]
  inputs: [complex]
  outputs: [complex]
voronoi_interleaver:
  parameters: [length]
  inputs: [byte]
  outputs: [byte]
voronoi_ldpc_decoder:
  parameters: [code, max_iterations, algorithm, threads]
  inputs: [float]
  outputs: [byte, stats]
voronoi_ldpc_encoder:
  parameters: [code]
  inputs: [byte]
  outputs: [byte]
voronoi_link_decoder:
  parameters: [scheme, snr_db, llr, max_iterations, algorithm, detector, threads]
  inputs: [complex, snr]
  outputs: [byte, stats]
voronoi_link_encoder:
  parameters: [scheme, beam, roll_off, polarisations, threads]
  inputs: [byte]
  outputs: [complex]
voronoi_link_mlcm_decoder:
  parameters: [scheme, snr_db, llr, max_iterations, algorithm, detector, threads]
  inputs: [complex, snr]
  outputs: [byte, stats]
voronoi_mapper:
  parameters: [constellation, labeling, beam, roll_off, polarisations, threads]
  inputs: [byte]
  outputs: [complex]
voronoi_merge_levels:
  parameters: [sizes]
  inputs: [byte]
  outputs: [byte]
voronoi_mode_chooser:
  parameters: [lowest, highest, margin_db, interval, timeout]
  inputs: [heard, frames, send]
  outputs: [pdus, scheme, received]
voronoi_monitor:
  parameters: [title, has_input, gui_hint]
  inputs: [byte, frames, lock, symbols]
  outputs: []
voronoi_outer_decoder:
  parameters: [scheme, strength]
  inputs: [byte]
  outputs: [byte, stats]
voronoi_outer_encoder:
  parameters: [scheme, strength]
  inputs: [byte]
  outputs: [byte]
voronoi_pilot_receiver:
  parameters: [link]
  inputs: [complex]
  outputs: [complex]
voronoi_pilot_transmitter:
  parameters: [link]
  inputs: [complex]
  outputs: [complex]
voronoi_radio_channel:
  parameters: [snr_db, keys, seed]
  inputs: [complex]
  outputs: [complex]
voronoi_receiver:
  parameters: [scheme, data, samples_per_symbol, roll_off, threads, taps, other_schemes, carrier, sample_rate]
  inputs: [complex]
  outputs: [byte, frames, lock, symbols, pdus]
voronoi_scheme:
  parameters: [scheme]
  inputs: []
  outputs: []
voronoi_scrambler:
  parameters: [frame_bits]
  inputs: [byte]
  outputs: [byte]
voronoi_soft_demapper:
  parameters: [constellation, snr_db, labeling, level, llr, detector]
  inputs: [complex, byte, snr]
  outputs: [float]
voronoi_split_levels:
  parameters: [sizes]
  inputs: [byte]
  outputs: [byte]
voronoi_spread_dimensions:
  parameters: [link, scheme]
  inputs: [complex]
  outputs: [complex]
voronoi_testbed_channel:
  parameters: [snr_db, keys, polarisations, seed]
  inputs: [complex]
  outputs: [complex]
voronoi_transmitter:
  parameters: [scheme, frames, data, samples_per_symbol, roll_off, mode, backoff_of_mode, backoff_db,
    pilot_spacing, timeout, length_tag, burst_multiple, beam, threads, calibration, backlog_bytes, other_schemes,
    carrier, sample_rate]
  inputs: [byte, pdus, scheme]
  outputs: [complex]
voronoi_uncoded_demapper:
  parameters: [constellation, snr_db, labeling, llr, detector]
  inputs: [complex, byte, snr]
  outputs: [byte]
