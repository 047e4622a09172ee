id: voronoi_fiber
label: Fiber
category: '[Voronoi]/Fiber'
flags: [show_id, not_dsp, python]

parameters:
-   id: spans
    label: Spans
    dtype: int
    default: '10'
-   id: span_km
    label: Span Length (km)
    dtype: real
    default: '80.0'
-   id: dispersion
    label: Dispersion (ps/nm/km)
    dtype: real
    default: '17.0'
-   id: noise_figure_db
    label: Noise Figure (dB)
    dtype: real
    default: '5.0'
-   id: loss_db_km
    label: Loss (dB/km)
    dtype: real
    default: '0.2'
    hide: part
-   id: gamma
    label: Nonlinearity (1/W/km)
    dtype: real
    default: '1.3'
    hide: part
-   id: symbol_rate_gbd
    label: Symbol Rate (GBd)
    dtype: real
    default: '32.0'
    hide: part
-   id: channels
    label: Channels
    dtype: int
    default: '1'
    hide: part
-   id: keys
    label: More Keys
    dtype: string
    default: ''
    hide: part

value: ${ 'single:spans={}:span_km={}:dispersion_ps_nm_km={}:noise_figure_db={}:loss_db_km={}:gamma_per_w_km={}:symbol_rate_gbd={}:channels={}:{}'.format(spans, span_km, dispersion, noise_figure_db, loss_db_km, gamma, symbol_rate_gbd, channels, keys).rstrip(':') }

asserts:
- ${ voronoi._is_valid.fiber_link('single:spans={}:span_km={}:dispersion_ps_nm_km={}:noise_figure_db={}:loss_db_km={}:gamma_per_w_km={}:symbol_rate_gbd={}:channels={}:{}'.format(spans, span_km, dispersion, noise_figure_db, loss_db_km, gamma, symbol_rate_gbd, channels, keys).rstrip(':')) }

templates:
    imports: from gnuradio import voronoi
    var_make: self.${id} = ${id} = 'single:spans={}:span_km={}:dispersion_ps_nm_km={}:noise_figure_db={}:loss_db_km={}:gamma_per_w_km={}:symbol_rate_gbd={}:channels={}:{}'.format(${spans}, ${span_km}, ${dispersion}, ${noise_figure_db}, ${loss_db_km}, ${gamma}, ${symbol_rate_gbd}, ${channels}, ${keys}).rstrip(':')

documentation: |-
    A variable that describes a fiber link for all of its blocks. It has no ports. As the Link of each, type this block's ID. The link has two polarisations, and one pilot in 32 symbols.

    Parameters
    - Spans: each is followed by an amplifier that makes up its loss.
    - Span Length: the link is Spans times as long.
    - Dispersion: chromatic.
    - Noise Figure: of each amplifier.
    - Loss: of the fiber.
    - Nonlinearity: the Kerr coefficient, gamma.
    - Symbol Rate: of each channel.
    - Channels: wavelengths, 50 GHz apart.
    - More Keys: any others of the manual's page on fiber, as in pmd_ps_sqrt_km=0.1:linewidth_khz=100.

    Example: fiber_link.grc

file_format: 1
