"""The steps that ONNX Runtime does: int8 matrices and layer norms, for several networks at once.

Activations travel as bytes on a fixed scale, so a sentence is read alike in any batch.
"""

from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import onnxruntime
from numpy.typing import NDArray

from parsegrade.networks.lexicon import VECTOR_STEP

Bytes: TypeAlias = NDArray[np.uint8]

ZERO = 128
STATE_STEP = VECTOR_STEP
"""The value of one unit of a layer's input."""
HIDDEN_STEP = 1 / 80
"""And of an LSTM's own state. A finer one would leave its weights too few of their 7 bits."""

ACTIVATION_LIMIT = 5.0
"""Training clips a layer's input to this, so that it fits a byte."""
LIMIT_STEPS = round(ACTIVATION_LIMIT / STATE_STEP)


class Session:
    """One graph, with one input and any number of outputs."""

    def __init__(self, path: Path) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.enable_mem_pattern = False  # It would be planned anew for each shape of batch.
        options.enable_cpu_mem_arena = False  # Each graph would keep its own largest batch.
        providers = ["CPUExecutionProvider"]
        self._session = onnxruntime.InferenceSession(path, options, providers=providers)

    def __call__(self, values: NDArray[np.integer]) -> list[NDArray[Any]]:
        outputs: list[NDArray[Any]] = self._session.run(None, {"input": values})
        return outputs
