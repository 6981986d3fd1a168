"""Candidates beside their gold trees, put through the very steps that grading takes."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from parsegrade.features import Floats
from parsegrade.grading.bundle import Bundle
from parsegrade.grading.evidence import Evidence, examine
from parsegrade.grading.parses import Parse, in_scheme
from parsegrade.grading.tables import Tables
from parsegrade.networks.claims import Claims, Keys
from parsegrade.syntax.accuracy import match, wrong_attachments
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.ragged import Indexes
from parsegrade.syntax.schemes.conventions import restate
from parsegrade.syntax.schemes.penn import may_differ, restate_phrases
from parsegrade.syntax.sentences import Candidate
from parsegrade.syntax.trees import ConstituencyTree, DependencyTree, Tree
from parsegrade.syntax.words import fold

FOLDS = 5


@dataclass(frozen=True)
class Labelled:
    """A candidate, its gold tree in the bundle's scheme, and how much it counts."""

    candidate: Candidate
    gold: Tree
    weight: float = 1.0
    is_typical: bool = True
    """Whether it is a parser's first choice. Only those count towards figures and thresholds."""
    stable: Sequence[bool] | None = None
    """For each word, whether today's guidelines give it gold's arc. By default they all do."""
    run: int = 0

    def in_style_of(self, parse: Parse, scheme: str | None) -> "Labelled":
        """With gold restated, so that another established analysis is not learnt as an error."""
        tree, gold = parse.tree, self.gold
        if self.candidate.tree is gold:
            return replace(self, candidate=replace(self.candidate, tree=tree), gold=tree)
        if isinstance(tree, DependencyTree) and isinstance(gold, DependencyTree):
            gold = restate(gold, tree, parse.is_english).finish() if scheme == "ud" else gold
        elif isinstance(tree, ConstituencyTree) and isinstance(gold, ConstituencyTree):
            gold = restate_phrases(gold, tree) if parse.is_english and may_differ(tree) else gold
        return replace(self, gold=gold)


def fold_of(forms: Sequence[str], folds: int = FOLDS) -> int:
    """By words, so that all the parses of a sentence are held out together."""
    return zlib.crc32("".join(map(fold, forms)).encode()) % folds


@dataclass(frozen=True)
class LabelledBatch:
    """A batch's evidence, with the truth that each stage should predict."""

    examples: Sequence[Labelled]
    evidence: Evidence
    keys: Keys | None

    @classmethod
    def of(cls, examples: Sequence[Labelled], bundle: Bundle) -> "LabelledBatch":
        candidates, kind = [each.candidate for each in examples], examples[0].gold.kind
        predictions = bundle.predict((candidate.forms for candidate in candidates), kind)
        scheme, language = bundle.manifest.scheme, bundle.manifest.language
        parses = [in_scheme(each, scheme, predictions, language) for each in candidates]
        evidence = examine(parses, bundle.signals, bundle.counts, predictions)
        if predictions:
            examples = [
                each.in_style_of(p, scheme) for each, p in zip(examples, parses, strict=True)
            ]
        return cls(examples, evidence, predictions.keys if predictions else None)

    @cached_property
    def tables(self) -> Tables:
        return Tables(self.evidence)

    @cached_property
    def pairs(self) -> list[tuple[Tree, Tree]]:
        """Each tree as the signals saw it, and its gold tree."""
        parses = zip(self.evidence.parses, self.examples, strict=True)
        return [(parse.tree, example.gold) for parse, example in parses]

    @cached_property
    def wrong(self) -> NDArray[np.bool_]:
        """For each attachment."""
        flags = (wrong_attachments(*pair) for pair in self.pairs)
        return np.array([bool(flag) for each in flags for flag in each], np.bool_)

    @cached_property
    def wrong_pairs(self) -> NDArray[np.bool_]:
        """For each word: is its arc wrong or, in a constituency tree, its head word?"""
        arcs = self.evidence.batch.arcs
        if arcs.kind == "dependency":
            return self.wrong
        return np.asarray(
            arcs.heads != Arcs.of([each.gold for each in self.examples]).heads, np.bool_
        )

    @cached_property
    def wrong_words(self) -> NDArray[np.bool_]:
        """For each word: is its pair wrong, or the attachment that makes it?"""
        made_by = self.evidence.batch.attachments.made_by
        return np.asarray(self.wrong_pairs | np.append(self.wrong, False)[made_by])

    @cached_property
    def stable(self) -> NDArray[np.bool_]:
        """For each word."""
        return np.concatenate([each.stable or [True] * len(each.gold) for each in self.examples])

    def in_gold(self, claims: Claims) -> NDArray[np.bool_]:
        assert self.keys
        gold = set(_spelt(Claims.of([each.gold for each in self.examples], self.keys)))
        return np.array([claim in gold for claim in _spelt(claims)], np.bool_)

    @cached_property
    def f_scores(self) -> Floats:
        return np.array([match(*pair).f_score for pair in self.pairs], np.float32)

    @cached_property
    def weights(self) -> Floats:
        return np.array([each.weight for each in self.examples], np.float32)

    @cached_property
    def typical(self) -> NDArray[np.bool_]:
        return np.array([each.is_typical for each in self.examples])

    @cached_property
    def folds(self) -> Indexes:
        return np.array([fold_of(each.gold.forms) for each in self.examples])


def _spelt(claims: Claims) -> Iterator[tuple[int, ...]]:
    columns = (claims.tree_of, claims.rows, claims.columns, claims.keys)
    return zip(*(column.tolist() for column in columns), strict=True)
