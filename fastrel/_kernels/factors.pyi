from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fastrel._kernels.lifetime import Handle

# Both return (factors, met): `met` says where the system meets its target as it is. `components` are the
# positions that are reduced, and `target_error` is the relative error of the targets (Handle.error).
def survival_factors(
    system: Handle,
    components: Sequence[int],
    on: str,
    times: ArrayLike,
    levels: ArrayLike,
    target_error: float,
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]: ...
def mean_factors(
    system: Handle, components: Sequence[int], on: str, means: ArrayLike, target_error: float
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]: ...

# The time in each bracket at which two survival curves cross; they must differ in sign at its ends.
def crossing_times(
    first: Handle, second: Handle, lows: ArrayLike, highs: ArrayLike
) -> NDArray[np.float64]: ...
