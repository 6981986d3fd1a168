"""The form in which every signal hands its evidence to the combiner."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float32]

Features: TypeAlias = dict[str, Floats]
"""Named columns of equal length, one row an attachment. Values are finite and of modest size."""
