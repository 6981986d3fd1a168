"""A pretrained encoder's files, with random weights and a few hundred pieces."""

import json

import numpy as np
from safetensors.numpy import save_file
from tokenizers import Tokenizer, models, pre_tokenizers, processors, trainers

from parsegrade.networks.pretrained.checkpoint import CONFIG, LINEARS, NORMS, TOKENIZER, WEIGHTS

WIDTH, LAYERS, POSITIONS = 32, 2, 66


def write_encoder(folder, text, seed=0):
    folder.mkdir(parents=True)
    tokenizer = Tokenizer(models.BPE())
    tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
    specials = ["<s>", "<pad>", "</s>", "<unk>", "<mask>"]
    tokenizer.train_from_iterator(text, trainers.BpeTrainer(special_tokens=specials))
    tokenizer.post_processor = processors.RobertaProcessing(("</s>", 2), ("<s>", 0))
    tokenizer.save(str(folder / TOKENIZER))
    config = {"model_type": "roberta", "hidden_act": "gelu", "layer_norm_eps": 1e-5}
    sizes = {"num_hidden_layers": LAYERS, "hidden_size": WIDTH, "num_attention_heads": 2}
    (folder / CONFIG).write_text(json.dumps(config | sizes | {"pad_token_id": 1}))
    save_file(_weights(tokenizer.get_vocab_size(), np.random.default_rng(seed)), folder / WEIGHTS)
    return folder


def _weights(vocabulary, random):
    rows = {"word": vocabulary, "position": POSITIONS, "token_type": 1}
    tensors = {
        f"embeddings.{name}_embeddings.weight": random.normal(size=(count, WIDTH))
        for name, count in rows.items()
    }
    shapes = {"expand": (2 * WIDTH, WIDTH), "contract": (WIDTH, 2 * WIDTH)}
    layers = [f"encoder.layer.{depth}" for depth in range(LAYERS)]
    for layer in layers:
        for name, parts in LINEARS.items():
            shape = shapes.get(name, (WIDTH, WIDTH))
            for part in parts:
                tensors[f"{layer}.{part}.weight"] = random.normal(0, 0.1, shape)
                tensors[f"{layer}.{part}.bias"] = random.normal(0, 0.1, shape[0])
    for norm in ["embeddings.LayerNorm", *(f"{a}.{b}" for a in layers for b in NORMS.values())]:
        tensors[f"{norm}.weight"] = random.normal(1, 0.1, WIDTH)
        tensors[f"{norm}.bias"] = random.normal(0, 0.1, WIDTH)
    return {f"roberta.{name}": values.astype(np.float32) for name, values in tensors.items()}
