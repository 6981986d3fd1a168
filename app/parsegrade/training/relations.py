"""Extracting triples, verb samples and hyponyms from a corpus, which stands in for TextRunner."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import numpy as np
from tqdm import tqdm

from parsegrade.counts.backend import Keys
from parsegrade.counts.index import MappedIndex, write_index
from parsegrade.counts.writing import add_up
from parsegrade.formats.decoding import read_lines
from parsegrade.signals.semantic import english, vast
from parsegrade.signals.semantic.conjuncts import RelationalConjunction
from parsegrade.signals.semantic.extractions import (
    TRIPLES_FILE,
    Extractions,
    argument_triples,
    frame_triples,
    site_triples,
    word_triples,
)
from parsegrade.signals.semantic.interpreter import interpret_all
from parsegrade.signals.semantic.relations import SUBJECT, Relations
from parsegrade.signals.semantic.terms import term
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import Tree
from parsegrade.syntax.words import split_words

Parser: TypeAlias = Callable[[Sequence[Sequence[str]]], Sequence[Tree]]

_SHORTEST, _LONGEST = 4, 45
_ENDS = frozenset(".?!")
_SORTED_SENTENCES, _BATCH_SENTENCES = 10_000, 250
_MOST_PENDING_KEYS = 20_000_000
_MOST_TRIPLES = 1_850_000
"""About 6 MB."""
_MOST_HYPONYMS, _MOST_INSTANCES = 45_000, 80


def extract_relations(texts: Iterable[Path], parse: Parser, folder: Path) -> Extractions:
    """Parse plain or compressed `texts`, a paragraph a line, and write their statistics."""
    tally = RelationTally()
    sentences = (sentence for path in texts for sentence in sentences_in(read_lines(path)))
    with tqdm(desc="relations", unit="word", unit_scale=True, leave=False, disable=None) as bar:
        while group := sorted(islice(sentences, _SORTED_SENTENCES), key=len):
            for start in range(0, len(group), _BATCH_SENTENCES):
                tally.add(parse(group[start : start + _BATCH_SENTENCES]))
            bar.update(sum(map(len, group)))
    return tally.write(folder)


def sentences_in(paragraphs: Iterable[str]) -> Iterator[list[str]]:
    """Sentences worth parsing: a small parser makes little of long ones, or of lists and tables."""
    for paragraph in paragraphs:
        words, start = split_words(paragraph), 0
        for end in [at for at, word in enumerate(words, 1) if word in _ENDS]:
            is_initial = len(words[end - 2]) == 1 and words[end - 2].isupper()
            if end < len(words) and (is_initial or words[end].islower()):
                continue
            sentence, start = words[start:end], end
            if _SHORTEST <= len(sentence) <= _LONGEST and (
                sum(map(str.isalpha, sentence)) >= 0.6 * len(sentence)
            ):
                yield sentence


class RelationTally:
    """Running counts over trees of either kind."""

    def __init__(self) -> None:
        self._words = 0
        self._counted = add_up(np.zeros(0, np.uint64), np.zeros(0, np.uint64))
        self._pending: list[Keys] = []
        self._unprunable: set[int] = set()
        """VAST's extractions: to lose a small count of them would change its ratios."""
        self._hyponyms: Counter[tuple[str, str]] = Counter()

    def add(self, trees: Sequence[Tree]) -> None:
        """`trees` must be of one kind, and at least one."""
        relations = Relations(interpret_all(Arcs.of(trees)))
        self._words += relations.size
        sampled, extracted = _samples(relations)
        self._pending.append(np.concatenate([*_triples(relations), sampled, extracted]))
        self._unprunable.update(extracted.tolist())
        self._hyponyms.update(pair for rc in relations.conjunctions for pair in hyponyms_in(rc))
        if sum(map(len, self._pending)) > _MOST_PENDING_KEYS:
            self._merge()

    def write(self, folder: Path) -> Extractions:
        """Keep the commonest of everything, as far as there is room."""
        self._merge()
        keys, counts = self._counted
        ranked = np.sort(counts)[::-1]
        kept = counts > (ranked[_MOST_TRIPLES] if len(ranked) > _MOST_TRIPLES else 0)
        kept[np.searchsorted(keys, np.fromiter(self._unprunable, np.uint64))] = True
        folder.mkdir(parents=True, exist_ok=True)
        write_index(folder / TRIPLES_FILE, keys[kept], counts[kept], self._words, compact=True)
        extractions = Extractions(MappedIndex(folder / TRIPLES_FILE), self._best_hyponyms())
        extractions.save(folder)
        return extractions

    def _merge(self) -> None:
        if self._pending:
            keys, counts = np.unique(np.concatenate(self._pending), return_counts=True)
            old_keys, old_counts = self._counted
            self._counted = add_up(
                np.append(old_keys, keys), np.append(old_counts, counts.astype(np.uint64))
            )
            self._pending = []

    def _best_hyponyms(self) -> dict[str, list[str]]:
        ranked = self._hyponyms.most_common()
        floor = ranked[_MOST_HYPONYMS][1] if len(ranked) > _MOST_HYPONYMS else 0
        instances: dict[str, list[str]] = {}
        for (noun, instance), count in ranked:
            if count > floor and len(instances.setdefault(noun, [])) < _MOST_INSTANCES:
                instances[noun].append(instance)
        return instances


def hyponyms_in(rc: RelationalConjunction) -> Iterator[tuple[str, str]]:
    """The terms (X, Y) of "Xs such as Y", "Xs including Y", "Y and other Xs" and "Y is an X"."""
    words, (categories, heads, roles, _) = rc.words, rc.functions
    pairs = []
    for kind, naming, args, _ in rc.conjuncts:
        name = words[naming[0]]
        if kind == "preposition" and name in ("such", "including"):
            pairs.append((args[0], args[1]))
        elif kind == "verb" and name in english.BE and len(args) == 2:
            is_indefinite = not {"a", "an"}.isdisjoint(words[naming[0] : args[1]])
            if is_indefinite or categories[args[0]] == "name":
                pairs.append((args[1], args[0]))
    if "other" in words:
        pairs += [
            (heads[at], heads[heads[at]])
            for at, word in enumerate(words)
            if word == "other"
            and words[at - 1] in ("and", "or")
            and roles[heads[at]] == "coordinate"
        ]
    for noun, instance in pairs:
        if min(noun, instance) >= 0 and categories[noun] == "noun":
            pair = term(words[noun], "noun"), term(words[instance], categories[instance])
            if categories[instance] in ("noun", "name") and pair[0] != pair[1]:
                yield pair


def _triples(relations: Relations) -> Iterator[Keys]:
    yield from word_triples(relations).values()
    yield from frame_triples(relations).values()
    of_sites = site_triples(relations)
    yield np.delete(of_sites.pop("passed"), relations.prepositions.site)
    yield from (keys[relations.prepositions.site] for keys in of_sites.values())
    of_arguments, arguments = argument_triples(relations), relations.arguments
    has_subject = relations.verbs.subject[arguments.verb] >= 0
    yield of_arguments.pop("triple")[(arguments.slot != SUBJECT) & has_subject]
    yield from of_arguments.values()


def _samples(relations: Relations) -> tuple[Keys, Keys]:
    """VAST's sentences and extractions. A verb counts once, however many conjuncts it makes."""
    trees, verbs = relations.verbs.tree.tolist(), relations.verbs.word.tolist()
    uses = dict(zip(verbs, zip(trees, relations.verb_conjuncts, strict=True), strict=True))
    found = [
        (verb, *sample)
        for verb, (tree, conjunct) in uses.items()
        for sample in vast.samples_of(relations.conjunctions[tree], conjunct)
    ]
    words, samples, is_extraction = np.array(found, np.intp).reshape(-1, 3).T
    keys = vast.sample_keys(relations.terms[words], samples)
    return keys["sentences"], keys["extractions"][is_extraction == 1]
