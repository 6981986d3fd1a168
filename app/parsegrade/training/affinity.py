"""Fitting the affinity signal: each gold head against the heads that a parser might prefer."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit

from parsegrade.counts.backend import CountBackend
from parsegrade.errors import ParsegradeError
from parsegrade.signals.affinity.model import REACHES, AffinityModel, Templates, prior_cells
from parsegrade.signals.affinity.pairs import (
    DISTANCES,
    Indexes,
    TagLexicon,
    WordPairs,
    Words,
    arguments_and_objects,
    rival_heads,
)
from parsegrade.signals.affinity.queries import (
    AFFINITY,
    AS_BY_CHANCE,
    BINS,
    PARAPHRASES,
    QUERIES,
    WITH_OBJECT,
)
from parsegrade.signals.affinity.signal import Affinity
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import KINDS, ROOT, Tree
from parsegrade.training.affinity_contexts import mine_templates

Reals: TypeAlias = NDArray[np.float64]

_MAX_TAGS = 64
_MARKERS = 48
_MAX_CONTESTS = 450_000
_WINDOW = 12
_CHUNK = 100_000
_ITERATIONS = 120
_PENALTY = 1.0
_COUNT_STEP = 0.14
"""The scale of a count feature's weight against a prior's. Small, as many fire together."""
_POINTWISE = 0.5
"""The weight of judging each pair alone, which makes different words' scores comparable."""


def fit_affinity(trees: Sequence[Tree], counts: CountBackend) -> Affinity:
    """A model for each kind among the gold `trees`. Dependencies should be in UD."""
    by_kind = {kind: [tree for tree in trees if tree.kind == kind] for kind in KINDS}
    return Affinity({kind: _fit(Arcs.of(gold), counts) for kind, gold in by_kind.items() if gold})


class _Table(NamedTuple):
    """Some of the model's weights, as a linear function of the parameters."""

    shape: tuple[int, ...]
    sharing: sparse.csr_array
    """From the parameters' groups to the table's."""
    basis: Reals
    """From a group's parameters to its cells."""
    fired: sparse.csr_array
    """From the cells to the pairs."""

    @property
    def size(self) -> int:
        return int(self.sharing.shape[1] * len(self.basis))

    def weights(self, parameters: Reals) -> NDArray[np.float32]:
        cells = self.sharing @ (parameters.reshape(-1, len(self.basis)) @ self.basis)
        return np.asarray(cells, np.float32).reshape(self.shape)

    def gradient(self, errors: NDArray[np.float32]) -> Reals:
        cells = (self.fired.T @ errors).reshape(-1, len(self.basis))
        return np.asarray(self.sharing.T @ cells @ self.basis.T).ravel()


def _fit(arcs: Arcs, counts: CountBackend) -> AffinityModel:
    vocabulary = _vocabulary(arcs)
    words = Words.of(arcs, vocabulary)
    pairs, right = _contests(arcs, words)
    if not len(right):
        raise ParsegradeError("no-attachments", f"the {arcs.kind} trees have no attachments to fit")
    templates = mine_templates(arcs, vocabulary, words, pairs, right, counts)
    tables = [
        *_prior_tables(vocabulary, words, pairs),
        _count_table(templates, words, pairs, counts),
    ]
    ends = np.cumsum([table.size for table in tables])

    def objective(parameters: Reals) -> tuple[float, Reals]:
        parts = zip(tables, np.split(parameters, ends[:-1]), strict=True)
        scores = sum(table.fired @ table.weights(part).ravel() for table, part in parts)
        loss, errors = _loss(np.asarray(scores, float), right)
        gradient = np.concatenate([table.gradient(errors.astype(np.float32)) for table in tables])
        loss += _PENALTY * float(parameters @ parameters) / 2
        return loss, gradient + _PENALTY * parameters

    options = {"maxiter": _ITERATIONS}
    fitted = minimize(objective, np.zeros(ends[-1]), jac=True, method="L-BFGS-B", options=options).x
    parts = zip(tables, np.split(fitted, ends[:-1]), strict=True)
    # Rounded to what a file stores exactly, and compresses well.
    rounded = (np.rint(table.weights(part) * 128) / 128 for table, part in parts)
    return AffinityModel(templates, *(weights.astype(np.float32) for weights in rounded))


def _loss(scores: Reals, right: NDArray[np.bool_]) -> tuple[float, Reals]:
    """Cross-entropy of each contest and of each pair alone, and its gradient by the scores."""
    starts, contest = np.flatnonzero(right), np.cumsum(right) - 1
    odds = np.exp(scores - np.maximum.reduceat(scores, starts)[contest])
    chances = odds / np.add.reduceat(odds, starts)[contest]
    pointwise = np.logaddexp(0, np.where(right, -scores, scores)).sum()
    loss = -np.log(chances[right] + 1e-300).sum() + _POINTWISE * pointwise
    return float(loss), chances - right + _POINTWISE * (expit(scores) - right)


def _vocabulary(arcs: Arcs) -> TagLexicon:
    tags_of: dict[str, Counter[str]] = defaultdict(Counter)
    for word, tag in zip(arcs.words, arcs.tags, strict=True):
        tags_of[word][tag] += 1
    usual = {word: seen.most_common(1)[0][0] for word, seen in tags_of.items()}
    # Most word types have the tag that is the best guess for an unknown word.
    default = Counter(usual.values()).most_common(1)[0][0]
    tags = list(dict.fromkeys([default, *dict(Counter(arcs.tags).most_common(_MAX_TAGS))]))
    usual_tags = {
        word: tags.index(tag)
        for word, tag in usual.items()
        if tag in tags[1:] and tags_of[word].total() > 1
    }
    arguments, objects = arguments_and_objects(arcs)
    markers = Counter(arcs.words[row] for row in arguments[arguments != objects])
    return TagLexicon(tags, usual_tags, [word for word, _ in markers.most_common(_MARKERS)])


def _contests(arcs: Arcs, words: Words) -> tuple[WordPairs, NDArray[np.bool_]]:
    """Each gold pair, followed by its rivals and by one word from nearby; and which are gold."""
    random = np.random.default_rng(0)
    rows = np.flatnonzero(words.scored & (arcs.heads != ROOT))
    rows = np.sort(random.permutation(rows)[:_MAX_CONTESTS])
    tree = arcs.tree_of[rows]
    nearby = random.integers(
        np.maximum(rows - _WINDOW, arcs.offsets[tree]),
        np.minimum(rows + _WINDOW + 1, arcs.offsets[tree + 1]),
    )
    heads = np.column_stack([arcs.heads[rows], rival_heads(arcs)[rows]])
    taken = np.column_stack([heads, words.arguments[rows], words.objects[rows]])
    heads = np.column_stack([heads, np.where((taken == nearby[:, None]).any(axis=1), ROOT, nearby)])
    line, place = np.nonzero(heads != ROOT)
    return words.pairs(rows[line], heads[line, place]), place == 0


def _prior_tables(vocabulary: TagLexicon, words: Words, pairs: WordPairs) -> list[_Table]:
    tags = len(vocabulary.tags)
    shapes = (tags, tags, 2, 2, DISTANCES), (len(vocabulary.markers) + 1, tags, 2)
    head, argument, side, marked, distance = np.indices(shapes[0], sparse=True)
    by_tags = [
        (head, argument, side, marked, distance),
        (head, argument, side, marked),
        (argument, side, marked, distance),
        (head, side, marked),
        (side, marked, distance),
    ]
    by_marker = [np.indices(shapes[1], sparse=True)]
    tables = []
    for shape, groupings, cells in zip(
        shapes, (by_tags, by_marker), prior_cells(words, pairs), strict=True
    ):
        fired = _fired(np.ravel_multi_index(cells, shape)[:, None], shape)
        tables.append(_Table(shape, _sharing(np.ones(shape, bool), groupings), np.eye(1), fired))
    return tables


def _count_table(
    templates: Templates, words: Words, pairs: WordPairs, counts: CountBackend
) -> _Table:
    """The features of sections 2.1 and 2.2, with their back-offs and cumulative bins."""
    classes = len(templates.contexts)
    class_, reach, query = np.indices((classes, REACHES, QUERIES), sparse=True)
    argument, side, marked = np.zeros((3, classes, 1, 1), np.intp)
    for column, values in zip(
        (argument, side, marked), np.indices(templates.classes.shape)[1:], strict=True
    ):
        column[templates.classes, 0, 0] = values

    def by_query(contexts: Indexes) -> Indexes:
        return np.pad(contexts, ((0, 0), (len(AFFINITY), 0)))[:, None, :]

    usual_tags = templates.vocabulary.usual_tags
    tags = np.array([usual_tags.get(word, 0) for word in templates.context_words])
    position, word, tag = map(
        by_query, (templates.positions, templates.contexts, tags[templates.contexts])
    )
    is_affinity = query < len(AFFINITY)
    needs_object = np.isin(query, [AFFINITY.index(name) for name in ("o", *WITH_OBJECT)])
    applies = (position >= 0) & (marked | ~needs_object).astype(bool) & (reach >= 0)
    form = np.where(is_affinity, len(PARAPHRASES) + query, position.clip(0))
    groupings = [
        (form, marked),
        (form, word, argument, side, marked),
        (form, word, class_),
        (form, tag, class_, reach * is_affinity),
    ]
    chunks = np.array_split(np.arange(len(pairs.heads)), len(pairs.heads) // _CHUNK + 1)
    cells = np.concatenate([templates.count(words, pairs.at(part), counts)[2] for part in chunks])
    shape = (classes, REACHES, QUERIES, 2, BINS)
    basis = sparse.block_diag([_cumulative(0), _cumulative(AS_BY_CHANCE)]).toarray() * _COUNT_STEP
    cells = cells.reshape(len(cells), QUERIES * 2)
    return _Table(shape, _sharing(applies, groupings), basis, _fired(cells, shape))


def _cumulative(neutral: int) -> Reals:
    """A count fires every bin between the neutral one and its own."""
    fires, own = np.indices((BINS, BINS))
    between = (neutral < fires) & (fires <= own) | (own <= fires) & (fires < neutral)
    return np.asarray(between, float)


def _sharing(
    applies: NDArray[np.bool_], groupings: Sequence[Sequence[Indexes]]
) -> sparse.csr_array:
    """In each grouping, the cells that agree on all its arrays share a parameter."""
    cells, blocks = np.flatnonzero(applies), []
    for grouping in groupings:
        columns = [np.broadcast_to(column, applies.shape)[applies] for column in grouping]
        groups = np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()
        shape = applies.size, groups.max() + 1
        blocks.append(sparse.csr_array((np.ones(len(cells)), (cells, groups)), shape))
    return sparse.hstack(blocks, format="csr")


def _fired(cells: NDArray[np.integer], shape: tuple[int, ...]) -> sparse.csr_array:
    starts = np.arange(len(cells) + 1, dtype=np.int32) * cells.shape[1]
    ones = np.ones(cells.size, np.float32)
    return sparse.csr_array((ones, cells.ravel(), starts), (len(cells), np.prod(shape)))
