"""The data-generating mechanisms of the paper.

Each function returns a simulator ``(nobs, rng) -> (x, y)``, for `hsic_power` or as the `null` of
`calibrate_null`. Simulators can be pickled, and `rng` may be a NumPy Generator or a seed.
"""

from functools import partial

import numpy as np

from hsictest import _validation as check
from hsictest._readers.simulated import Simulator
from hsictest._typing import Array

__all__ = ["bivariate", "circles", "gaussian", "heteroscedastic", "ishigami", "perturbed_uniform", "sinusoid"]

_MOST_CELLS = 10**7


def ishigami() -> Simulator:
    """The variant of Ishigami's function in the paper's section 5.1.

    ``X = U₁`` and ``Y = sin U₁ + 4 sin² U₂ + U₃⁴ sin U₁ / 2``, for independent uniforms on [0, 1].

    Returns
    -------
    callable

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Section 5.1.

    Ishigami, T. and Homma, T. (1990). An importance quantification technique in uncertainty analysis for
    computer models. Proceedings of the First International Symposium on Uncertainty Modeling and Analysis,
    398–403.

    Examples
    --------
    >>> from hsictest import simulate
    >>> x, y = simulate.ishigami()(200, 0)
    >>> x.shape, y.shape
    ((200,), (200,))
    """
    return _ishigami


def sinusoid(l: int = 1) -> Simulator:  # noqa: E741 (the paper's name)
    """Uniform margins on [−π, π], with joint density ``(1 + sin(lx) sin(ly)) / 4π²``.

    Parameters
    ----------
    l : int
        The frequency. Higher is harder to detect.

    Returns
    -------
    callable

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Section 5.2, mechanism (i).

    Berrett, T. B. and Samworth, R. J. (2019). Nonparametric independence testing via mutual information.
    doi:10.1093/biomet/asz024.
    """
    return partial(_sinusoid, check.count("l", l))


def circles(l: int = 1) -> Simulator:  # noqa: E741 (the paper's name)
    """Concentric circles of radii 1 to `l`, equally likely, with normal noise of standard deviation 1/4.

    Parameters
    ----------
    l : int
        The number of circles.

    Returns
    -------
    callable

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Section 5.2, mechanism (ii).

    Berrett, T. B. and Samworth, R. J. (2019). Nonparametric independence testing via mutual information.
    doi:10.1093/biomet/asz024.
    """
    return partial(_circles, check.count("l", l))


def heteroscedastic(rho: float = 1.0) -> Simulator:
    """X uniform on [−1, 1], and ``Y = |X|^rho · ε`` for a standard normal ε.

    Parameters
    ----------
    rho : float
        At least 0, which gives independence.

    Returns
    -------
    callable

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Section 5.2, mechanism (iii).

    Berrett, T. B. and Samworth, R. J. (2019). Nonparametric independence testing via mutual information.
    doi:10.1093/biomet/asz024.
    """
    return partial(_heteroscedastic, _between("rho", rho, 0, np.inf))


def gaussian(rho: float = 0.5) -> Simulator:
    """Two standard normals.

    Parameters
    ----------
    rho : float
        Their correlation.

    Returns
    -------
    callable

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Section 5.2, mechanism (iv).
    """
    return partial(_gaussian, _between("rho", rho, -1, 1))


def bivariate(simulator: Simulator) -> Simulator:
    """Add to each side a column that is uniform on [0, 1] and unrelated to everything else.

    Parameters
    ----------
    simulator : callable
        Gives the first column of each side.

    Returns
    -------
    callable

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Section 5.2.

    Examples
    --------
    >>> from hsictest import simulate
    >>> simulate.bivariate(simulate.circles(2))(200, 0)[0].shape
    (200, 2)
    """
    if not callable(simulator):
        raise TypeError(f"simulator must be a function (nobs, rng) -> (x, y), not {simulator!r}.")
    return partial(_bivariate, simulator)


def perturbed_uniform(
    cells: int = 2, amplitude: float = 1.0, *, p: int = 1, q: int = 1, seed: int = 0
) -> Simulator:
    """The uniform density on the unit cube, with a smooth bump of random sign in each cell of a grid.

    These are the hardest alternatives of the paper's section 4. Both margins stay uniform.

    Parameters
    ----------
    cells : int
        The number of cells along each axis, the paper's 1/h.
    amplitude : float
        The largest departure of the density from 1, between 0 and 1. In the paper's terms it is
        ``C₀ h^δ exp(−(p + q))``.
    p, q : int
        The number of columns of x and of y.
    seed : int
        Fixes the signs, and so the density.

    Returns
    -------
    callable

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. The Annals of Statistics, 50(2), 858–879. Section 4.
    """
    cells = check.count("cells", cells)
    p = check.count("p", p)
    q = check.count("q", q)
    if cells ** (p + q) > _MOST_CELLS:
        raise ValueError(f"cells ** (p + q) must be at most {_MOST_CELLS:,}. Use fewer cells or columns.")
    rng = np.random.default_rng(check.count("seed", seed, minimum=0))
    signs = rng.choice(np.array([-1, 1], dtype=np.int8), size=(cells,) * (p + q))
    return partial(_perturbed_uniform, signs, _between("amplitude", amplitude, 0, 1), p)


def _between(name: str, value: float, low: float, high: float) -> float:
    if not low <= check.number(name, value) <= high:
        raise ValueError(f"{name} must be between {low:g} and {high:g}, not {value!r}.")
    return float(value)


def _ishigami(nobs: int, rng: np.random.Generator) -> tuple[Array, Array]:
    first, second, third = np.random.default_rng(rng).random((3, nobs))
    return first, np.sin(first) * (1 + third**4 / 2) + 4 * np.sin(second) ** 2


def _sinusoid(frequency: int, nobs: int, rng: np.random.Generator) -> tuple[Array, Array]:
    rng = np.random.default_rng(rng)
    x, y = rng.uniform(-np.pi, np.pi, (2, nobs))
    # The densities at y and at −y sum to a constant, so choosing the sign replaces rejection sampling.
    keep = 2 * rng.random(nobs) < 1 + np.sin(frequency * x) * np.sin(frequency * y)
    return x, np.where(keep, y, -y)


def _circles(count: int, nobs: int, rng: np.random.Generator) -> tuple[Array, Array]:
    rng = np.random.default_rng(rng)
    radius = rng.integers(1, count + 1, nobs)
    angle = rng.uniform(0, 2 * np.pi, nobs)
    noise = rng.normal(0, 0.25, (2, nobs))
    return radius * np.cos(angle) + noise[0], radius * np.sin(angle) + noise[1]


def _heteroscedastic(power: float, nobs: int, rng: np.random.Generator) -> tuple[Array, Array]:
    rng = np.random.default_rng(rng)
    x = rng.uniform(-1, 1, nobs)
    return x, np.abs(x) ** power * rng.normal(size=nobs)


def _gaussian(correlation: float, nobs: int, rng: np.random.Generator) -> tuple[Array, Array]:
    x, noise = np.random.default_rng(rng).normal(size=(2, nobs))
    return x, correlation * x + np.sqrt(1 - correlation**2) * noise


def _bivariate(simulator: Simulator, nobs: int, rng: np.random.Generator) -> tuple[Array, Array]:
    rng = np.random.default_rng(rng)
    x, y = simulator(nobs, rng)
    return np.column_stack([x, rng.random(nobs)]), np.column_stack([y, rng.random(nobs)])


def _perturbed_uniform(
    signs: Array, amplitude: float, p: int, nobs: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    rng = np.random.default_rng(rng)
    cell = rng.integers(len(signs), size=(signs.ndim, nobs))
    within = rng.random((signs.ndim, nobs))
    # The paper's G, scaled to height 1: a bump on the first half of a cell and its negative on the second.
    offset = 4 * (within % 0.5) - 1
    heights = np.exp(1 - 1 / np.maximum(1 - offset**2, 1e-3))
    bumps = np.where(within < 0.5, heights, -heights)
    density = 1 + amplitude * signs[tuple(cell)] * bumps.prod(axis=0)
    # Mirroring a point within its cell flips the perturbation, as the sign does for the sinusoid.
    keep = 2 * rng.random(nobs) < density
    within[-1] = np.where(keep, within[-1], 1 - within[-1])
    points = ((cell + within) / len(signs)).T
    return _vector_if_one_column(points[:, :p]), _vector_if_one_column(points[:, p:])


def _vector_if_one_column(side: Array) -> Array:
    return side[:, 0] if side.shape[1] == 1 else side
