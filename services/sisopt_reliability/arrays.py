"""Types that all the formulas share."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

Checkpoint = Callable[[], None]
"""Called between short steps of long work; it raises to abandon the work."""
