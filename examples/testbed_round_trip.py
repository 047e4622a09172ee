"""A file crosses an optical testbed by way of two .mat files.

    python testbed_round_trip.py FILE FOLDER [SCHEME]

In a lab, load FOLDER/generator.mat into the waveform generator and save the oscilloscope's four
channels as FOLDER/scope.mat. Here `testbed` stands in for the hardware.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.io
import scipy.signal

from gnuradio import voronoi

# From: gr_voronoi design --rate 5 --error-free
SCHEME = "Trellis256-7:hybrid:2/9-s5820-p660,154/180-s5100-p1380:outer=33"
SYMBOL_RATE, GENERATOR_RATE, SCOPE_RATE = 28e9, 92e9, 80e9
FIBER = voronoi.Fiber(spans=1, span_km=80)
LAUNCH_W, OFFSET_HZ, LINEWIDTH_HZ, SKEW_S = 1e-3, 1e9, 100e3, 3e-12


def eight_bits(values):
    return np.clip(np.rint(127 * values), -128, 127).astype(np.int8)


def testbed(waveform, rng):
    """The looped (2, n) waveform -> the oscilloscope's four channels."""
    field = eight_bits(waveform.real) + 1j * eight_bits(waveform.imag)
    field *= np.sqrt(LAUNCH_W / 2 / np.mean(np.abs(field) ** 2))
    field = FIBER.propagate(field, GENERATOR_RATE, seed=1)
    polarisation = np.linalg.qr(rng.normal(size=(2, 2, 2)) @ [1, 1j])[0]
    count = round(field.shape[1] * SCOPE_RATE / GENERATOR_RATE)
    field = scipy.signal.resample(polarisation @ field, count, axis=1)
    # The oscilloscope starts anywhere in the loop, and takes one period and a frame more.
    field = field.take(rng.integers(count) + np.arange(count + 110_000), axis=1, mode="wrap")
    # Both lasers add phase noise.
    walk = np.sqrt(2 * np.pi * 2 * LINEWIDTH_HZ / SCOPE_RATE)
    steps = rng.normal(2 * np.pi * OFFSET_HZ / SCOPE_RATE, walk, field.shape[1])
    field = field * np.exp(1j * np.cumsum(steps))
    channels = np.stack([field[0].real, field[0].imag, field[1].real, field[1].imag])
    # Each Q lags its I, and Y lags X.
    delays = SKEW_S * np.array([[0], [1], [1], [2]])
    lag = np.exp(-2j * np.pi * np.fft.rfftfreq(field.shape[1], 1 / SCOPE_RATE) * delays)
    channels = np.fft.irfft(np.fft.rfft(channels) * lag, field.shape[1])
    return eight_bits(channels / (4 * channels.std()))


def gr_voronoi(*words):
    command = [sys.executable, "-m", "gnuradio.voronoi", *map(str, words)]
    subprocess.run(command, check=True)


def main(file, folder, scheme=SCHEME):
    generator, scope = Path(folder, "generator.mat"), Path(folder, "scope.mat")
    gr_voronoi(
        *("tx", file, generator, "--scheme", scheme, "--polarisations", 2, "--granularity", 128),
        *("--sample-rate", GENERATOR_RATE, "--symbol-rate", SYMBOL_RATE),
    )
    channels = testbed(voronoi.read_capture(generator).samples, np.random.default_rng(1))
    scipy.io.savemat(scope, {f"CH{number}": row for number, row in enumerate(channels, 1)})
    gr_voronoi(
        *("rx", scope, Path(folder, "received.bin"), "--channels", "CH1,CH2,CH3,CH4"),
        *("--sample-rate", SCOPE_RATE, "--symbol-rate", SYMBOL_RATE),
        *("--dispersion", FIBER.dispersion_ps_nm),
    )


if __name__ == "__main__":
    main(*sys.argv[1:]) if 3 <= len(sys.argv) <= 4 else sys.exit(__doc__)
