"""Grading, from sentences to assessments."""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from parsegrade.counts.backend import CountBackend
from parsegrade.formats import brackets, conll
from parsegrade.formats.objects import as_sentences
from parsegrade.grading.bundle import Author, Bundle
from parsegrade.grading.entries import Entry, admit
from parsegrade.grading.manifest import ENGLISH
from parsegrade.grading.options import Options
from parsegrade.grading.reporting import report, report_invalid
from parsegrade.grading.reranker import Contender, tree_features
from parsegrade.grading.results import Assessment, Problem
from parsegrade.grading.tables import Tables
from parsegrade.syntax.schemes.detection import assign_schemes
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import DependencyTree, Kind, Tree

_BATCH_COST = 450_000
"""Memory goes by pairs of words. This is about 4,000 words of ordinary sentences."""

_PAIRS_A_WORD = 70
_OWN_SOURCE = "parsegrade"
_Item = TypeVar("_Item")


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Results are many small objects that all survive, so looking for garbage only wastes time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Assessor:
    """Grades parses in this process. Loading takes about a second, so keep one.

    `bundle` is a bundle's folder, by default the English one. `counts` is given the bundle's own
    count backend and returns the one to use.
    """

    def __init__(
        self,
        bundle: str | Path | None = None,
        *,
        counts: Callable[[CountBackend], CountBackend] | None = None,
    ) -> None:
        self._bundle = Bundle(Path(bundle or ENGLISH), counts)
        self.name = self._bundle.manifest.name

    @_collector_paused()
    def assess(self, parses: object, options: Options | None = None) -> list[Assessment]:
        """One assessment for each sentence, in order. An unreadable candidate is `invalid`.

        `parses` is a string of parses or of text, an NLTK tree, a spaCy `Doc` or `Span`, a Stanza
        `Document`, a sentence object as in a request, or an iterable of these.
        """
        bundle, options = self._bundle, options or Options()
        sentences = list(as_sentences(parses))
        if bundle.manifest.scheme == "ud":
            sentences = assign_schemes(sentences, options.scheme)
        admitted = ((each, admit(each, bundle, options.kind)) for each in sentences)
        assessments = []
        for batch in _batches(admitted, lambda pair: _cost(pair[1])):
            groups: dict[tuple[Kind, Author], list[Entry]] = defaultdict(list)
            for entry in (entry for _, entries in batch for entry in entries):
                if isinstance(entry, Entry):
                    groups[entry.kind, entry.author].append(entry)
            is_contested = any(len(entries) > 1 for _, entries in batch)
            for entries in groups.values():
                self._grade(entries, options, is_contested)
            assessments += [self._assessment(*pair) for pair in batch]
        return assessments

    def _grade(self, entries: Sequence[Entry], options: Options, is_contested: bool) -> None:
        """The entries are of one kind, and by one author."""
        bundle, kind, author = self._bundle, entries[0].kind, entries[0].author
        # One sentence may have more candidates than fit in memory together.
        for batch in _batches(entries, lambda entry: _cost([entry]) / 2):
            hearing = bundle.signals.hear((entry.forms for entry in batch), kind)
            for entry in batch:
                if hearing and author == "critic":
                    entry.candidate = _own_candidate(hearing.trees[entry.forms], bundle)
                entry.convert(bundle, hearing)
            evidence = bundle.signals.examine([entry.tree for entry in batch], hearing)
            judgement = bundle.combiners[kind, author].judge(Tables(evidence))
            report(batch, judgement, bundle, options)
            if is_contested:
                for entry, features in zip(batch, tree_features(judgement), strict=True):
                    entry.features = features

    def _assessment(self, sentence: Sentence, entries: Sequence[Entry | Candidate]) -> Assessment:
        valid = {index: entry for index, entry in enumerate(entries) if isinstance(entry, Entry)}
        best = self._best(valid) if len(valid) > 1 else next(iter(valid), None)
        return Assessment(
            sentence_id=sentence.id,
            text=sentence.text or (" ".join(valid[best].forms) if best is not None else ""),
            doc_id=sentence.doc_id,
            meta=sentence.meta,
            start_char=sentence.start_char,
            warnings=[Problem(code=w.code, message=w.message) for w in sentence.warnings],
            model=self.name,
            best=best,
            candidates=[
                entry.result if isinstance(entry, Entry) else report_invalid(entry)
                for entry in entries
            ],
        )

    def _best(self, entries: dict[int, Entry]) -> int:
        """The reranker chooses among comparable trees, and the grade among its choices."""
        trusted = [index for index, entry in entries.items() if not entry.result.warnings]
        comparable: dict[tuple[Kind, tuple[str, ...]], list[int]] = defaultdict(list)
        for index in trusted or entries:
            comparable[entries[index].kind, entries[index].forms].append(index)
        finalists = []
        for (kind, _), indexes in comparable.items():
            if reranker := self._bundle.rerankers.get(kind):
                rivals = [entries[index] for index in indexes]
                contenders = [Contender(e.candidate, e.tree, e.features) for e in rivals]
                finalists.append(indexes[reranker.choose(contenders)])
            else:
                finalists += indexes
        return max(finalists, key=lambda i: (entries[i].result.grade, entries[i].result.parse))


def _own_candidate(tree: Tree, bundle: Bundle) -> Candidate:
    if isinstance(tree, DependencyTree):
        scheme = bundle.manifest.scheme
        return Candidate(conll.write_tree(tree), tree, source=_OWN_SOURCE, scheme=scheme)
    return Candidate(brackets.write_tree(tree), tree, source=_OWN_SOURCE)


def _cost(entries: Iterable[Entry | Candidate]) -> int:
    lengths = (len(entry.forms) for entry in entries if isinstance(entry, Entry))
    return sum((length + 2) * (length + _PAIRS_A_WORD) for length in lengths)


def _batches(items: Iterable[_Item], cost: Callable[[_Item], float]) -> Iterator[list[_Item]]:
    batch, total = [], 0.0
    for item in items:
        batch.append(item)
        if (total := total + cost(item)) >= _BATCH_COST:
            yield batch
            batch, total = [], 0.0
    if batch:
        yield batch
