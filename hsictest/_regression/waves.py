"""Find an effect that repeats along a number, as seasons do along a date, too often for a polynomial."""

import math

import numpy as np

from hsictest._regression.ties import NO_SQUARES, first_largest
from hsictest._typing import Array

# The periodogram is that of sums in so many even bins, padded so that it has 8 frequencies for each cycle.
_BINS = 1_024
_PADDING = 8
# Polynomials serve below this many cycles.
_FEWEST_CYCLES = 5
# The bins blur any more than this.
_MOST_CYCLES = 256
_HARMONICS = 3
#: The highest peak explains fewer error variances than this by chance.
WAVE_PENALTY = 2 * math.log(_MOST_CYCLES) + 14


def strongest_wave(numbers: Array, residuals: Array) -> Array:
    """Return regressors for the highest peak in any number's periodogram, or none if chance could give it."""
    none = np.empty((0, len(residuals)))
    if not len(numbers):
        return none
    places = (numbers - numbers.min(axis=1, keepdims=True)) / np.ptp(numbers, axis=1, keepdims=True)
    # The odd offset keeps round numbers off the bins' edges.
    sums = [np.bincount((each * (_BINS - 1) + 0.4321).astype(np.intp), residuals, _BINS) for each in places]
    powers = np.abs(np.fft.rfft(sums, _BINS * _PADDING)[:, : _MOST_CYCLES * _PADDING]) ** 2
    number, peak = np.unravel_index(first_largest(powers), powers.shape)
    by_chance = WAVE_PENALTY * (residuals @ residuals + NO_SQUARES)
    if peak < _FEWEST_CYCLES * _PADDING or 2 * powers.max() <= by_chance:
        return none
    along = places[number]
    angles = 2 * np.pi * peak / _PADDING * (_BINS - 1) / _BINS * along
    rows = []
    for harmonic in range(1, _HARMONICS + 1):
        cosine = np.cos(harmonic * angles)
        sine = np.sin(harmonic * angles)
        # Their products with the number let the fit correct the frequency.
        rows += [cosine, sine, cosine * along, sine * along]
    return np.array(rows)
