"""The files of a BERT-like encoder, as Hugging Face keeps them."""

import json
from pathlib import Path
from typing import Any, cast

import numpy as np
from safetensors import SafetensorError, safe_open

from parsegrade.errors import ParsegradeError
from parsegrade.features import Floats

CONFIG, TOKENIZER, WEIGHTS = FILES = ("config.json", "tokenizer.json", "model.safetensors")

LINEARS = {
    "attend": ("attention.self.query", "attention.self.key", "attention.self.value"),
    "merge": ("attention.output.dense",),
    "expand": ("intermediate.dense",),
    "contract": ("output.dense",),
}
"""A layer's four products, and the stored matrices that are stacked to make each."""
NORMS = {"merge": "attention.output.LayerNorm", "contract": "output.LayerNorm"}

_ARCHITECTURES = ("bert", "camembert", "roberta", "xlm-roberta")
_WORDS = "embeddings.word_embeddings.weight"


class Checkpoint:
    """Tensors are read one at a time, so that the whole encoder is never in memory."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            config = json.loads((folder / CONFIG).read_bytes())
            if config["model_type"] not in _ARCHITECTURES or config["hidden_act"] != "gelu":
                raise ValueError(f"it must be one of {', '.join(_ARCHITECTURES)}, with GELU")
            self.layers: int = config["num_hidden_layers"]
            self.width: int = config["hidden_size"]
            self.attention_heads: int = config["num_attention_heads"]
            self.epsilon: float = config["layer_norm_eps"]
            is_bert = config["model_type"] == "bert"
            self._first_position: int = 0 if is_bert else config["pad_token_id"] + 1
            self._file = cast(Any, safe_open(folder / WEIGHTS, "numpy"))
            names = self._file.keys()
            (self._prefix,) = (name.removesuffix(_WORDS) for name in names if name.endswith(_WORDS))
            self._names = {_modern(name).removeprefix(self._prefix): name for name in names}
            self.vocabulary: int = self._file.get_slice(self._names[_WORDS]).get_shape()[0]
        except (OSError, ValueError, KeyError, SafetensorError) as error:
            cause = f"{folder} does not hold an encoder that can be used: {error}"
            raise ParsegradeError("unreadable-encoder", cause) from error

    def words(self, start: int = 0, end: int | None = None) -> Floats:
        """Some rows of the embedding table: (pieces, width)."""
        end = min(end or self.vocabulary, self.vocabulary)
        return np.asarray(self._file.get_slice(self._names[_WORDS])[start:end], np.float32)

    def positions(self) -> Floats:
        """What is added to a piece's embedding at each position: (positions, width)."""
        positions = self._tensor("embeddings.position_embeddings.weight")[self._first_position :]
        with_segment: Floats = (
            positions + self._tensor("embeddings.token_type_embeddings.weight")[0]
        )
        return with_segment

    def embedding_norm(self) -> tuple[Floats, Floats]:
        return self._pair("embeddings.LayerNorm")

    def norm(self, layer: int, name: str) -> tuple[Floats, Floats]:
        return self._pair(f"encoder.layer.{layer}.{NORMS[name]}")

    def linear(self, layer: int, name: str) -> tuple[Floats, Floats]:
        """The weight, (outputs, inputs), and the bias."""
        pairs = [self._pair(f"encoder.layer.{layer}.{part}") for part in LINEARS[name]]
        weights, biases = zip(*pairs, strict=True)
        return np.concatenate(weights), np.concatenate(biases)

    def _pair(self, name: str) -> tuple[Floats, Floats]:
        return self._tensor(f"{name}.weight"), self._tensor(f"{name}.bias")

    def _tensor(self, name: str) -> Floats:
        return np.asarray(self._file.get_tensor(self._names[name]), np.float32)


def _modern(name: str) -> str:
    return name.replace("LayerNorm.gamma", "LayerNorm.weight").replace("Norm.beta", "Norm.bias")
