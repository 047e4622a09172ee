lattice: (name=..., *, generator=..., scale=..., rotated=...)
constellation: (name=..., *, generator=..., indexing=..., offset=..., cost=...)
ldpc_code: (name)
scheme: (name)
modes: ()
awgn: (x, snr_db, *, seed=...)
fiber_link: (link=...)
link: (channel)
transmit: (data, scheme=..., *, polarisations=..., backoff_db=..., pilot_spacing=..., loop=..., granularity=...,
  samples_per_symbol=..., sample_rate=..., symbol_rate=..., roll_off=..., beam=..., threads=..., memory=...,
  calibration=..., frames=..., carrier=..., iq=...)
receive: (samples, *, scheme=..., samples_per_symbol=..., sample_rate=..., symbol_rate=..., roll_off=...,
  dispersion=..., wavelength=..., swap_iq=..., taps=..., threads=..., carrier=...)
read_capture: (path, *, format=..., channels=..., polarisations=..., sample_rate=..., salvage=..., pattern=...,
  timeout=...)
analyse: (captures, reference, *, data_aided=..., axis=..., table=..., save_symbols=..., symbols=...,
  scheme=..., reference_rate=..., sample_rate=..., symbol_rate=..., roll_off=..., dispersion=..., wavelength=...,
  swap_iq=..., taps=..., format=..., channels=..., polarisations=..., salvage=..., workers=..., scheduler=...,
  progress=..., output=..., plot=...)
calibrate: (capture, reference, *, scheme=..., reference_rate=..., sample_rate=..., symbol_rate=..., roll_off=...,
  dispersion=..., wavelength=..., swap_iq=..., taps=..., format=..., channels=..., polarisations=...,
  salvage=..., output=..., plot=...)
measure: (sent, received, scheme, *, symbols=..., llr=..., max_iterations=..., algorithm=..., detector=...)
reach: (schemes, *, channel=..., launch_dbm=..., max_spans=..., ber=..., fer=..., required_snr_db=...,
  precision_db=..., frames=..., receiver=..., llr=..., algorithm=..., max_iterations=..., detector=...,
  seed=..., workers=..., scheduler=..., progress=..., output=..., plot=...)
merit: (constellation, *, labeling=..., snr_db=..., seed=...)
ber: (schemes, snr_db=..., *, channel=..., launch_dbm=..., sweep=..., errors=..., frames=..., receiver=...,
  llr=..., algorithm=..., max_iterations=..., detector=..., seed=..., workers=..., scheduler=..., progress=...,
  output=..., plot=...)
threshold: (schemes, *, channel=..., sweep=..., ber=..., fer=..., precision_db=..., frames=..., receiver=...,
  llr=..., algorithm=..., max_iterations=..., detector=..., seed=..., workers=..., scheduler=..., progress=...,
  output=..., plot=...)
rates: (schemes, snr_db=..., *, channel=..., launch_dbm=..., sweep=..., rate=..., symbols=..., seed=...,
  workers=..., scheduler=..., progress=..., output=..., plot=...)
design: (rate, *, tolerance=..., family=..., error_free=..., purpose=..., p=..., verify=..., ber=...,
  fer=..., precision_db=..., frames=..., receiver=..., llr=..., algorithm=..., max_iterations=..., detector=...,
  seed=..., workers=..., scheduler=..., progress=..., output=..., plot=...)
reproduce: (names=..., *, quick=..., folder=..., seed=..., workers=..., scheduler=..., progress=..., output=...,
  plot=...)
mapper: (constellation, *, labeling=..., beam=..., roll_off=..., polarisations=..., threads=...)
demapper: (constellation, *, labeling=..., detector=...)
soft_demapper: (constellation, snr_db, *, labeling=..., level=..., llr=..., detector=...)
uncoded_demapper: (constellation, snr_db, *, labeling=..., llr=..., detector=...)
encoder: (scheme, *, beam=..., roll_off=..., polarisations=..., threads=...)
decoder: (scheme, snr_db, *, llr=..., max_iterations=..., algorithm=..., detector=..., threads=...)
mlcm_decoder: (scheme, snr_db, *, llr=..., max_iterations=..., algorithm=..., detector=..., threads=...)
ldpc_encoder: (code)
ldpc_decoder: (code, *, max_iterations=..., algorithm=..., threads=...)
scrambler: (frame_bits)
interleaver: (length)
deinterleaver: (length)
split_levels: (sizes)
merge_levels: (sizes)
awgn_channel: (snr_db, *, seed=...)
radio_channel: (snr_db, keys=..., *, seed=...)
testbed_channel: (snr_db, keys=..., *, polarisations=..., seed=...)
outer_encoder: (scheme, *, strength=...)
outer_decoder: (scheme, *, strength=...)
fiber_channel: (link=..., *, model=..., launch_dbm=..., scheme=..., seed=..., threads=...)
dispersion_compensator: (link=...)
back_propagator: (link=..., *, launch_dbm=..., threads=...)
spread_dimensions: (link, scheme)
gather_dimensions: (link, scheme)
pilot_transmitter: (link=...)
pilot_receiver: (link=...)
transmitter: (scheme, *, data=..., mode=..., samples_per_symbol=..., roll_off=..., backoff_db=..., pilot_spacing=...,
  timeout=..., length_tag=..., burst_multiple=..., beam=..., threads=..., calibration=..., frames=...,
  other_schemes=..., backlog_bytes=..., carrier=..., sample_rate=...)
receiver: (scheme=..., *, data=..., samples_per_symbol=..., roll_off=..., threads=..., taps=..., other_schemes=...,
  carrier=..., sample_rate=...)
mode_chooser: (lowest=..., highest=..., *, margin_db=..., interval=..., timeout=...)
error_counter: (*, window=..., label=...)
monitor: (title=..., *, has_input=...)
