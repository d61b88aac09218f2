"""Names for the array types used throughout."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def adjoint(matrices: ArrayLike) -> Complexes:
    """The conjugate transpose of each matrix."""
    return np.asarray(matrices, np.complex128).conj().swapaxes(-1, -2)


def complex_normal(rng: np.random.Generator, *shape: int) -> Complexes:
    """Circular normal draws with an rms length of one."""
    pairs = rng.standard_normal((*shape, 2)) * 0.5**0.5
    return np.asarray(pairs.view(np.complex128)[..., 0])


def complex_median(draws: Complexes) -> Complexes:
    return np.asarray(np.median(draws.real, axis=0) + 1j * np.median(draws.imag, axis=0))
