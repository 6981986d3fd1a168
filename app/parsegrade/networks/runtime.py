"""The steps that ONNX Runtime does: int8 matrices and layer norms, for several networks at once.

Activations travel as bytes on a fixed scale, so a sentence is read alike in any batch.
"""

from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import onnxruntime
from numpy.typing import NDArray

from parsegrade.networks.lexicon import VECTOR_STEP

Bytes: TypeAlias = NDArray[np.uint8]

_PROVIDERS = ["CPUExecutionProvider"]

ZERO = 128
STATE_STEP = VECTOR_STEP
"""The value of one unit of a layer's input."""
HIDDEN_STEP = 1 / 80
"""And of an LSTM's own state."""

ACTIVATION_LIMIT = 5.0
"""Training clips a layer's input to this, so that it fits a byte."""
LIMIT_STEPS = round(ACTIVATION_LIMIT / STATE_STEP)


class Session:
    """One graph, in a file or in memory.

    Those that are `pooled` draw on one arena, which spares them page faults. It never shrinks, so
    it suits graphs whose inputs are of bounded size.
    """

    def __init__(self, graph: Path | bytes, *, pooled: bool = False) -> None:
        options = _options()
        if pooled:
            _register_arena()
            options.add_session_config_entry("session.use_env_allocators", "1")
        self._session = onnxruntime.InferenceSession(graph, options, providers=_PROVIDERS)
        self._names = [value.name for value in self._session.get_inputs()]

    def __call__(self, *values: NDArray[Any]) -> list[NDArray[Any]]:
        inputs = dict(zip(self._names, values, strict=True))
        outputs: list[NDArray[Any]] = self._session.run(None, inputs)
        return outputs


def share_weights(graph: bytes, path: Path) -> None:
    """Write a graph with its weights already packed for this processor, in a file beside it.

    Sessions map that file, so all the workers on a machine share one copy.
    """
    options = _options()
    options.optimized_model_filepath = str(path)
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    options.log_severity_level = 4
    for key, value in {
        "optimized_model_external_initializers_file_name": f"{path.stem}.weights",
        "save_external_prepacked_constant_initializers": "1",
    }.items():
        options.add_session_config_entry(f"session.{key}", value)
    try:
        onnxruntime.InferenceSession(graph, options, providers=_PROVIDERS)
        Session(path)  # A write to a full disk can fail without a word.
    except Exception as error:  # ONNX Runtime's errors have no common base.
        raise OSError(f"{path.name} could not be written whole") from error


def to_bytes(steps: NDArray[Any]) -> Bytes:
    """From whole multiples of `STATE_STEP`, in any shape."""
    shifted: Bytes = (steps.clip(-LIMIT_STEPS, LIMIT_STEPS) + ZERO).astype(np.uint8)
    return shifted


@cache
def _register_arena() -> None:
    kind, place = onnxruntime.OrtAllocatorType.ORT_ARENA_ALLOCATOR, onnxruntime.OrtMemType.DEFAULT
    onnxruntime.create_and_register_allocator(
        onnxruntime.OrtMemoryInfo("Cpu", kind, 0, place), None
    )


def _options() -> onnxruntime.SessionOptions:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # It would be planned anew for each shape of batch.
    options.enable_cpu_mem_arena = False  # Each graph would keep its own largest batch.
    return options
