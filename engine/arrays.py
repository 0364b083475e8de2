"""The array type that the engine computes with."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
