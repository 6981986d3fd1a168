"""A teacher's parses of plain text, kept as the attachments that it gives a fair chance.

They are stored in shards, at about 8 bytes a word for both kinds of tree, so that an interrupted
run loses one shard at most.
"""

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from parsegrade.cores import all_cores
from parsegrade.features import Floats
from parsegrade.formats.decoding import read_lines
from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.inventory import Inventory
from parsegrade.networks.parsers import Parsers, Prediction
from parsegrade.processes import ProcessPool
from parsegrade.syntax.bracketing import best_bracketing
from parsegrade.syntax.spanning import find_cycle
from parsegrade.syntax.spans import CHAIN_JOINER, assemble
from parsegrade.syntax.trees import KINDS, ROOT, DependencyTree, Kind, Tree
from parsegrade.training.plan import Quota, TeachingPlan
from parsegrade.training.relations import sentences_in

TAUGHT = "taught"
"""The shards' folder, in a workspace."""
TREEBANKS = "treebanks"
"""Within it, the folder of those whose words have a gold tree of one kind."""

_SHARD_SENTENCES = 400
_FAIR = 0.02
_CONFIDENT = 0.8
_STEPS = 255


class Targets(NamedTuple):
    """`pairs` has a row (dependent, head, label) or (first, last, label); a root heads itself."""

    pairs: NDArray[np.int64]
    chances: Floats
    tags: NDArray[np.int64]


class Taught(NamedTuple):
    forms: tuple[str, ...]
    by_kind: dict[Kind, Targets]


def teach(plan: TeachingPlan, folder: Path) -> None:
    (folder / TREEBANKS).mkdir(parents=True, exist_ok=True)
    by_folder = {folder: choose_sentences(plan.quotas), folder / TREEBANKS: plan.annotated}
    shards = [
        (place / f"{start:08}.npz", sentences[start : start + _SHARD_SENTENCES])
        for place, sentences in by_folder.items()
        for start in range(0, len(sentences), _SHARD_SENTENCES)
    ]
    if not (missing := [shard for shard in shards if not shard[0].exists()]):
        return
    with ProcessPool(all_cores()) as pool:
        jobs = [pool.submit(_write_shard, plan.teacher, *shard) for shard in missing]
        for job in tqdm(jobs, "teacher", leave=False, unit="shard", disable=None):
            job.result()


def choose_sentences(quotas: Mapping[Path, Quota]) -> list[tuple[str, ...]]:
    """Distinct, and in random order."""
    chance, chosen = random.Random(0), dict[tuple[str, ...], None]()
    for path, quota in quotas.items():
        lines = list(read_lines(path))
        chance.shuffle(lines)
        statements = (s for s in sentences_in(lines) if s[-1] != "?")
        questions = (s for s in sentences_in(li for li in lines if "?" in li) if s[-1] == "?")
        for sentences, words in zip((statements, questions), quota, strict=True):
            for sentence in _first_words(sentences, words):
                # Older treebanks, and so older parsers, keep hyphenated words whole.
                chosen[_with_whole_compounds(sentence) if len(chosen) % 3 else sentence] = None
    return chance.sample(list(chosen), len(chosen))


def read_taught(folder: Path) -> Iterator[Taught]:
    for path in sorted(folder.glob("*.npz")):
        with np.load(path) as stored:
            arrays = dict(stored)
        sentences = [tuple(line.split(" ")) for line in bytes(arrays["text"]).decode().split("\n")]
        kinds = [kind for kind in KINDS if f"{kind}_pairs" in arrays]
        columns = [_unpacked(arrays, kind, sentences) for kind in kinds]
        for forms, *own in zip(sentences, *columns, strict=True):
            yield Taught(forms, dict(zip(kinds, own, strict=True)))


def confident_trees(folder: Path, inventories: Mapping[Kind, Inventory]) -> Iterator[Tree]:
    """Those in which the teacher has no real doubt of any attachment."""
    for forms, by_kind in read_taught(folder):
        for kind, (pairs, chances, tag_numbers) in by_kind.items():
            sure, names = pairs[chances >= _CONFIDENT], inventories[kind]
            if not len(sure) or (chances[chances < _CONFIDENT] > 1 - _CONFIDENT).any():
                continue
            rows, columns, numbers = sure.T.tolist()
            tags = tuple(names.tags[tag] for tag in tag_numbers)
            labels = tuple(names.labels[number] for number in numbers)
            if kind == "dependency":
                heads = [ROOT if a == b else b for a, b in zip(rows, columns, strict=True)]
                if len(heads) == len(forms) and heads.count(ROOT) == 1 and not find_cycle(heads):
                    yield DependencyTree(forms, tags, tuple(heads), labels)
                continue
            spans = [(first, last + 1) for first, last in zip(rows, columns, strict=True)]
            if len(best_bracketing(dict.fromkeys(spans, 1.0))) == len(spans):
                chains = (label.split(CHAIN_JOINER) for label in labels)
                yield assemble(forms, tags, dict(zip(spans, chains, strict=True)))


def _first_words(sentences: Iterable[Sequence[str]], words: int) -> Iterator[tuple[str, ...]]:
    for sentence in sentences if words else ():
        yield tuple(sentence)
        if (words := words - len(sentence)) <= 0:
            return


def _with_whole_compounds(forms: Sequence[str]) -> tuple[str, ...]:
    words = [forms[0]]
    for before, word, after in zip(forms, forms[1:], [*forms[2:], ""], strict=False):
        opens = word == "-" and before.isalnum() and after.isalnum()
        if opens or (before == "-" and words[-1] != "-"):
            words[-1] += word
        else:
            words.append(word)
    return tuple(words)


def _write_shard(teacher: Path, path: Path, sentences: Sequence[tuple[str, ...]]) -> None:
    text = "\n".join(map(" ".join, sentences)).encode()
    arrays: dict[str, Any] = {"text": np.frombuffer(text, np.uint8)}
    with threadpool_limits(1):
        for kind, prediction in _teacher(teacher).predict_all(SentenceBatch(sentences)).items():
            arrays |= {f"{kind}_{name}": array for name, array in _packed(prediction).items()}
    with path.with_suffix(".unfinished").open("wb") as file:
        np.savez_compressed(file, **arrays)
    path.with_suffix(".unfinished").replace(path)


_teacher = cache(Parsers)


def _packed(prediction: Prediction) -> dict[str, NDArray[Any]]:
    batch, cells = prediction.batch, np.flatnonzero(prediction.pairs[0] > _FAIR)
    joint = prediction.pairs[0, cells, None] * prediction.labels(cells)[0]
    places, labels = np.nonzero(joint > _FAIR)
    words, others = batch.words_of(cells[places])
    columns = batch.positions[words], batch.positions[others], labels
    return {
        "pairs": np.array(columns, np.uint16),
        "chances": np.rint(joint[places, labels] * _STEPS).astype(np.uint8),
        "sizes": np.bincount(batch.sentence_of[words], minlength=len(batch.lengths)),
        "tags": prediction.tag_logits[0].argmax(axis=1).astype(np.uint16),
    }


def _unpacked(
    arrays: Mapping[str, NDArray[Any]], kind: Kind, sentences: Sequence[Sequence[str]]
) -> Iterator[Targets]:
    pairs, tags = (arrays[f"{kind}_{name}"].T.astype(np.int64) for name in ("pairs", "tags"))
    chances = arrays[f"{kind}_chances"] / np.float32(_STEPS)
    rows, words = (
        (slice(*edges) for edges in pairwise(chain([0], np.cumsum(sizes).tolist())))
        for sizes in (arrays[f"{kind}_sizes"], list(map(len, sentences)))
    )
    return (Targets(pairs[a], chances[a], tags[b]) for a, b in zip(rows, words, strict=True))
