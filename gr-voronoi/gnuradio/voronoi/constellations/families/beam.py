"""A beam search (the M-algorithm) for the cells of least cost that have a given syndrome.

A cost with a memory of its own has too many states for viterbi.py, whose terms are used here. After
each symbol only the best few *survivors* are kept, each of which has four *children*. The search
works on a *line*: all symbols in the order in which they are sent, known ones too, as I and Q in
cells. It uses single precision in a fixed order, so every CPU finds the same.
"""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from ...support import simd
from ...support.arrays import Array, Bits, Singles, Symbols
from ...support.jit import inlined, kernel
from ...support.lanes import least, load_four, lowest_one, ones
from ...support.tiles import aligned
from .costs import BRANCHES, Cost, peak_advance, peak_scores, steady_advance, steady_scores
from .echoes import MEMORY, RAIL, REACH, echo_advance, less_echo, less_part_of_echo
from .viterbi import CELL, ShapingCode, centred

# A point's search sees this many symbols before it, and up to as many known ones after it. That
# covers every echo.
CONTEXT = REACH
# A key holds a child's number in its lowest bits, so that no two are equal.
_NUMBER_BITS = 12
WIDEST_BEAM = 2**_NUMBER_BITS // 4
_LANES = simd.LANES[32]
# Children are counted this many at a time, a bit for each.
_GROUP = 64
# Up to so many children are quicker to rank than to bisect.
_FEW = 2 * _LANES
# Keys are the bits of floats from here up: a child's cost over the best, plus the first number.
_LEAST_KEY, _GREATEST_KEY = np.float32(2.0**-2), np.float32(2.0**14)
_LEAST_BITS, _GREATEST_BITS = int(_LEAST_KEY.view(np.int32)), int(_GREATEST_KEY.view(np.int32))

NO_STEPS: Symbols = np.empty(0, np.complex64)


def search(
    code: ShapingCode,
    cost: Cost,
    beam: int,
    places: Array,
    syndromes: Bits,
    slots: Array,
    line: Singles,
    feedback: Singles | None = None,
    steps: Symbols = NO_STEPS,
) -> Bits:
    """The cells of consecutive points, whose symbols are also written into the line.

    Args:
        places, syndromes: (points, n), as in `ShapingCode.search`.
        slots: (points, n / 2); where in the line each symbol stands, from `CONTEXT` on.
        line: (symbols, 2). Each symbol that is in no slot is known.
        feedback: to precode, the table of echoes.py. The cells are then those that the receiver
            will see, and the line gets the symbols to send.
        steps: with feedback, one for each symbol of the line, as in `KnownSymbols`.
    """
    branches, feeds = _branch_tables(code)
    return _search(
        places,
        syndromes,
        slots,
        line,
        branches,
        feeds,
        beam,
        cost.table,
        cost.memory,
        cost.waveforms,
        feedback,
        steps,
    )


@functools.cache
def _branch_tables(code: ShapingCode) -> tuple[Array, Array]:
    """Each branch's cells, as a row for I and one for Q, and what it adds to the syndrome.

    The branches are in the order of the two syndrome bits that they give, and then of I's cell.
    """
    by_cell = [0, code.h0, code.h1, code.h0 ^ code.h1]
    feeds = {(i, q): by_cell[i] ^ by_cell[q] << 1 for i in range(4) for q in range(4)}
    branches = sorted(feeds, key=lambda cells: (feeds[cells] & 3, cells))
    return np.array(branches, np.int32).T.copy(), np.array([feeds[cells] for cells in branches])


@inlined
def _in_cells(place: int, branches: Array, rail: int) -> Any:
    """Where a coordinate lies on each branch."""
    lying = centred(np.int32(place), simd.load(branches, rail * BRANCHES))
    return simd.converted(lying, np.float32) * np.float32(1 / CELL)


@inlined
def _below(keys: Array, first: int, threshold: int) -> np.uint64:
    """A bit for each key of a group."""
    bits = np.uint64(0)
    for lane in range(0, _GROUP, _LANES):
        vector = simd.load(keys, first + lane)
        below = simd.less_bits(vector, simd.filled(vector, threshold))
        bits |= np.uint64(below) << np.uint64(lane)
    return bits


@inlined
def _list_ones(bits: np.uint64, first: int, chosen: Array, found: int) -> int:
    """Add `first` plus the number of each set bit to the `found` in a list, and count them all."""
    while bits:
        chosen[np.uint64(found)] = first + lowest_one(bits)
        bits &= bits - np.uint64(1)
        found += 1
    return found


@inlined
def _choose_by_rank(keys: Array, wanted: int, chosen: Array) -> None:
    """Compare each of `_FEW` keys with all others, which leaves no branch to mispredict."""
    early, late = simd.load(keys, 0), simd.load(keys, _LANES)
    early_ranks = late_ranks = simd.filled(early, 0)
    for child in range(_FEW):
        early_ranks = early_ranks - simd.where_less(keys[child], early, -1, 0)
        late_ranks = late_ranks - simd.where_less(keys[child], late, -1, 0)
    limit = simd.filled(early, wanted)
    bits = np.uint64(simd.less_bits(late_ranks, limit)) << np.uint64(_LANES)
    _list_ones(bits | np.uint64(simd.less_bits(early_ranks, limit)), 0, chosen, 0)


@inlined
def _choose_by_bisection(keys: Array, count: int, wanted: int, chosen: Array) -> None:
    """Move a threshold until just `wanted` keys lie below it."""
    low = _LEAST_BITS
    high = _GREATEST_BITS + (2 << _NUMBER_BITS)
    while True:
        threshold = (low + high) >> 1
        found = 0
        for first in range(0, count, _GROUP):
            found += ones(_below(keys, first, threshold))
        if found == wanted:
            break
        low = threshold if found < wanted else low
        high = high if found < wanted else threshold
    found = 0
    for first in range(0, count, _GROUP):
        found = _list_ones(_below(keys, first, threshold), first, chosen, found)


@inlined
def _select(
    scores: Singles, count: int, beam: int, numbers: Array, keys: Array, chosen: Array
) -> Any:
    """List the best `beam` of `count` children, unsorted, and give the least score."""
    padded = _FEW if count <= _FEW else (count + _GROUP - 1) // _GROUP * _GROUP
    for child in range(count, padded):
        scores[np.uint64(child)] = np.inf
    lowest = simd.load(scores, 0)
    for first in range(_LANES, padded, _LANES):
        lowest = simd.minimum(lowest, simd.load(scores, first))
    best = least(lowest)
    for first in range(0, padded, _LANES):
        over = simd.minimum(simd.load(scores, first) - best + _LEAST_KEY, _GREATEST_KEY)
        rounded = simd.viewed(over, np.int32) & -(1 << _NUMBER_BITS)
        simd.store(keys, first, rounded | simd.load(numbers, first))
    if padded == _FEW:
        _choose_by_rank(keys, min(beam, count), chosen)
    else:
        _choose_by_bisection(keys, padded, min(beam, count), chosen)
    return best


@inlined
def _set_branches(values: Singles, energies: Singles, at: int, each_i: Any, each_q: Any) -> None:
    simd.store(values, at, each_i)
    simd.store(values, at + BRANCHES, each_q)
    simd.store(energies, at, each_i * each_i + each_q * each_q)


@kernel
def _subtract_echoes(
    feedback: Singles, steps: Symbols, line: Singles, slot: Array, end: int
) -> None:
    """From a point's places in the line to its symbols, by the very sums that the winner made."""
    echoes, lanes = np.zeros(MEMORY, np.float32), np.zeros(_LANES, np.float32)
    symbol = 0
    for at in range(slot[0] - CONTEXT, end):
        if symbol < len(slot) and slot[symbol] == at:
            symbol += 1
            for rail in range(2):
                place = simd.filled(simd.load(lanes, 0), line[at, rail])
                simd.store(lanes, 0, less_echo(place, echoes[rail * RAIL]))
                line[at, rail] = lanes[0]
        elif symbol and steps[at]:
            line[at, 0], line[at, 1] = less_part_of_echo(echoes, 0, line[at], steps[at])
        echo_advance(feedback, echoes, 0, 0, line[at, 0], line[at, 1])


@kernel
def _search(
    places: Array,
    syndromes: Bits,
    slots: Array,
    line: Singles,
    branches: Array,
    feeds: Array,
    beam: int,
    constants: Singles,
    memory_size: int,
    waveforms: int,
    feedback: Singles | None,
    steps: Symbols,
) -> Bits:
    """A child's score is its parent's `settled` cost, which no later symbol changes, plus what is
    `pending` in the window of the other polarisation, plus its own energy and window.

    Arrays of survivors hold two generations, which start at `old` and `new`. With feedback each
    survivor has `values` and `energies` of its own; with None, numba leaves all of that out.
    """
    points, symbols = slots.shape
    cells = np.empty(places.shape, np.uint8)
    room = (4 * beam + _GROUP - 1) // _GROUP * _GROUP
    scores = aligned(room, np.float32)
    keys = aligned(room, np.int32)
    numbers = np.arange(room).astype(np.int32)
    chosen = np.empty(beam, np.int64)
    memory = aligned(2 * beam * memory_size, np.float32)
    memory[:] = 0
    settled = np.empty(2 * beam, np.float32)
    pending = np.empty(2 * beam, np.float32)
    registers = np.empty(2 * beam, np.int64)
    stride = 0 if feedback is None else 2 * BRANCHES
    values = aligned(2 * BRANCHES + beam * stride, np.float32)
    energies = aligned(BRANCHES + beam * stride, np.float32)
    echoes = aligned(1 if feedback is None else 2 * beam * MEMORY, np.float32)
    echoes[:] = 0
    table = aligned(len(constants), np.float32)
    for k in range(len(constants)):
        table[k] = constants[k]
    for point in range(points):
        slot = slots[point]
        start = slot[0] - CONTEXT
        following = slots[point + 1, 0] if point + 1 < points else len(line)
        end = min(following, slot[-1] + 1 + CONTEXT)
        # For each step and survivor: `BRANCHES` times its parent, plus its branch.
        trail = np.empty((end - start, beam), np.uint16)
        old = 0
        new = beam
        alive = 1
        memory[:memory_size] = 0
        echoes[:MEMORY] = 0
        settled[0] = pending[0] = registers[0] = 0
        symbol = 0
        for step in range(end - start):
            is_free = symbol < symbols and slot[symbol] == start + step
            syndrome = np.int64(0)
            if is_free:
                syndrome = np.int64(syndromes[point, 2 * symbol])
                syndrome += 2 * np.int64(syndromes[point, 2 * symbol + 1])
                each_i = _in_cells(places[point, 2 * symbol], branches, 0)
                each_q = _in_cells(places[point, 2 * symbol + 1], branches, 1)
                symbol += 1
            else:
                each_i = simd.filled(simd.load(values, 0), line[start + step, 0])
                each_q = simd.filled(each_i, line[start + step, 1])
            if feedback is None:
                _set_branches(values, energies, 0, each_i, each_q)
            else:
                for survivor in range(alive):
                    own_i, own_q = each_i, each_q
                    if is_free:
                        own_i = less_echo(each_i, echoes[(old + survivor) * MEMORY])
                        own_q = less_echo(each_q, echoes[(old + survivor) * MEMORY + RAIL])
                    elif step >= CONTEXT and steps[start + step]:
                        i, q = less_part_of_echo(
                            echoes,
                            (old + survivor) * MEMORY,
                            line[start + step],
                            steps[start + step],
                        )
                        own_i, own_q = simd.filled(each_i, i), simd.filled(each_q, q)
                    _set_branches(values, energies, survivor * stride, own_i, own_q)

            for survivor in range(alive):
                parent = np.uint64(old + survivor)
                first = survivor * stride + 4 * ((registers[parent] ^ syndrome) & 3)
                at = (old + survivor) * memory_size
                own = load_four(energies, first)
                if waveforms:
                    added = peak_scores(table, memory, at, values, first)
                else:
                    added = steady_scores(table, memory, at, own)
                simd.store(scores, 4 * survivor, own + added + (settled[parent] + pending[parent]))

            if is_free:
                best = _select(scores, 4 * alive, beam, numbers, keys, chosen)
                alive = min(beam, 4 * alive)
            else:
                best = scores[0]
                for survivor in range(alive):
                    chosen[survivor] = 4 * survivor

            for survivor in range(alive):
                child = chosen[np.uint64(survivor)]
                parent = np.uint64(old + (child >> 2))
                heir = np.uint64(new + survivor)
                register = registers[parent]
                branch = 4 * ((register ^ syndrome) & 3) + (child & 3)
                lane = (child >> 2) * stride + branch
                energy = energies[np.uint64(lane)]
                i = values[np.uint64(lane)]
                q = values[np.uint64(BRANCHES + lane)]
                source = (old + (child >> 2)) * memory_size
                target = (new + survivor) * memory_size
                if waveforms:
                    final = peak_advance(table, memory, source, target, i, q, waveforms)
                else:
                    final = steady_advance(table, memory, source, target, energy)
                if feedback is not None:
                    before, after = (old + (child >> 2)) * MEMORY, (new + survivor) * MEMORY
                    echo_advance(feedback, echoes, before, after, i, q)
                final += settled[parent] + energy
                waits = scores[np.uint64(child)] - pending[parent] - final
                pending[heir] = waits if waveforms == 2 else np.float32(0)
                settled[heir] = final - best
                registers[heir] = (
                    (register ^ feeds[np.uint64(branch)]) >> 2 if is_free else register
                )
                trail[np.uint64(step), np.uint64(survivor)] = BRANCHES * (child >> 2) + branch
            old, new = new, old

        winner = 0
        for survivor in range(alive):
            if scores[chosen[survivor]] < scores[chosen[winner]]:
                winner = survivor
        for step in range(end - start - 1, CONTEXT - 1, -1):
            link = np.int64(trail[step, winner])
            winner = int(link // BRANCHES)
            if slot[symbol - 1] == start + step:
                symbol -= 1
                for rail in range(2):
                    cell = branches[rail, link % BRANCHES]
                    cells[point, 2 * symbol + rail] = cell
                    place = centred(places[point, 2 * symbol + rail], cell)
                    line[start + step, rail] = np.float32(place) * np.float32(1 / CELL)
        if feedback is not None:
            _subtract_echoes(feedback, steps, line, slot, end)
    return cells
