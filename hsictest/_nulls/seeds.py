"""Every random number comes from one integer seed, through a stream of its own for each purpose."""

import enum
import secrets

import numpy as np

from hsictest import _validation as check
from hsictest._language import in_language, literal
from hsictest._typing import Seed

# Drawn seeds fit an R integer, and are short enough to quote in a report.
_SEED_BITS = 31


class Stream(enum.IntEnum):
    RESAMPLES = 0
    CORRECTION = 1
    MARGINS = 2
    SIMULATION = 3
    INTERVAL = 4


def integer_seed(rng: Seed) -> int:
    if rng is None:
        return secrets.randbits(_SEED_BITS)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**_SEED_BITS, dtype=np.int64))
    if isinstance(rng, np.random.Generator | np.random.SeedSequence | np.random.BitGenerator):
        return int(np.random.default_rng(rng).integers(2**_SEED_BITS))
    try:
        return check.count("rng", rng, minimum=0)
    except TypeError:
        allowed = in_language(python="None, an integer seed or a NumPy Generator", r="NULL or a whole number")
        raise TypeError(f"rng must be {allowed}, not {literal(rng)}.") from None


def generator(seed: int, stream: Stream, *keys: int, skip: int = 0) -> np.random.Generator:
    """Return a stream, `skip` 64-bit words in."""
    bits = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(int(stream), *keys)))
    bits.advance(skip)
    return np.random.Generator(bits)
