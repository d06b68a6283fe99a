"""The compiled loops of a trajectory: drawing its errors, turning its state, and reading it."""

import numpy as np
from numba import njit

from fermiloom.simulation.noise.faults import Faults
from fermiloom.simulation.noise.rotations import MOST_FUSED, Rotations


@njit(cache=True)
def sampled_effects(faults: Faults, count: int, random: np.random.Generator) -> np.ndarray:
    """The summed effects of `count` runs, given that each has at least one error."""
    hazards, starts, effects = faults
    total = np.zeros((count, effects.shape[1]), np.uint64)
    for run in range(count):
        clock = -np.log1p(random.random() * np.expm1(-hazards[-1]))
        while clock < hazards[-1]:
            place = np.searchsorted(hazards, clock, side="right") - 1
            size = starts[place + 1] - starts[place]
            error = 1 + int(random.random() * ((1 << size) - 1))
            for k in range(size):
                if error >> k & 1:
                    total[run] ^= effects[starts[place] + k]
            clock = hazards[place + 1] - np.log1p(-random.random())
    return total


@njit(cache=True, nogil=True)
def final_state(rotations: Rotations, reversed_: np.ndarray) -> np.ndarray:
    """Real and imaginary parts in turn, with the marked rotations run backwards."""
    flips, starts, signs, angles, places, occupations = rotations
    half = len(occupations)
    state, patterns = np.zeros(2 * half), np.zeros(half, np.uint8)
    state[0] = 1.0
    turns = np.exp(1j * angles)
    table = np.ones(1 << MOST_FUSED, np.complex128)
    for g, flip in enumerate(flips):
        # A plane's angle depends only on the pattern of its terms' signs.
        first, terms = starts[g], starts[g + 1] - starts[g]
        table[0] = 1.0
        for k in range(terms):
            turn = turns[first + k]
            turn = turn.conjugate() if reversed_[places[first + k]] else turn
            for pattern in range(1 << k):
                table[pattern + (1 << k)] = table[pattern] * turn.conjugate()
                table[pattern] *= turn
        _fill_patterns(patterns, signs[first : first + terms], flip & -flip)
        _turn_planes(state, np.uint64(flip), np.uint64((flip & -flip) - 1), patterns, table)
    return state


@njit(cache=True, inline="always")
def _fill_patterns(patterns: np.ndarray, signs: np.ndarray, skipped: int) -> None:
    """Bit `k` of a pattern is `|signs[k] & j|`, for each index `j` without the bit `skipped`."""
    size = 1
    while size < len(patterns):
        bit, change = size if size < skipped else 2 * size, 0
        for k in range(len(signs)):
            change |= (signs[k] & bit != 0) << k
        upper = patterns[size:]
        for plane in range(size):
            upper[plane] = patterns[plane] ^ change
        size *= 2


@njit(cache=True, fastmath={"contract"})
def _turn_planes(
    state: np.ndarray, flip: np.uint64, below: np.uint64, patterns: np.ndarray, table: np.ndarray
) -> None:
    for plane in range(len(patterns)):
        j = np.uint64(plane) + (np.uint64(plane) & ~below)
        turn, a, b = table[patterns[plane]], state[j], state[j ^ flip]
        state[j] = turn.real * a - turn.imag * b
        state[j ^ flip] = turn.real * b + turn.imag * a


@njit(cache=True, nogil=True)
def read_trajectories(
    rotations: Rotations, reversed_: np.ndarray, flipped: np.ndarray, charges: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each run `<n>`, `<K n>` and `<K>`, with the marked modes misread.

    `K` projects on the outcomes that meet every row of `charges`: a mark for each mode, the number
    of ones among those, and a mask for the bits of that number that count.
    """
    occupations = rotations.occupations
    runs, modes = flipped.shape
    everything, selected, kept = np.zeros((runs, modes)), np.zeros((runs, modes)), np.zeros(runs)
    for run in range(runs):
        state = final_state(rotations, reversed_[run])
        for j in range(len(occupations)):
            weight = state[2 * j] ** 2 + state[2 * j + 1] ** 2
            passing = weight
            for s in range(len(charges)):
                change = -charges[s, modes]
                for m in range(modes):
                    change += charges[s, m] * np.int64(occupations[j, m] ^ flipped[run, m])
                passing *= change & charges[s, modes + 1] == 0
            kept[run] += passing
            for m in range(modes):
                one = occupations[j, m] ^ flipped[run, m]
                everything[run, m] += weight * one
                selected[run, m] += passing * one
    return everything, selected, kept
