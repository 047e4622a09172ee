"""The known sequences and the header's code, as the manual gives them."""

import binascii

import numpy as np

from gnuradio.voronoi.support.hashing import fixed_words


def sequence(number, count):
    return 1j ** (fixed_words(count, number << 32) >> np.uint64(62)).astype(int)


def header_symbols(message):
    bits = np.unpackbits(
        np.frombuffer(message + binascii.crc_hqx(message, 0xFFFF).to_bytes(2, "big"), np.uint8)
    )
    register, symbols = 0, []
    for bit in [*bits.tolist(), 0, 0, 0, 0, 0, 0]:
        register = register >> 1 | bit << 6
        i, q = ((register & taps).bit_count() % 2 * 2 - 1 for taps in (0o171, 0o133))
        symbols.append((i + 1j * q) / 2**0.5)
    return symbols
