"""Grading, from sentences to assessments."""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from parsegrade.counts.backend import CountBackend
from parsegrade.formats.objects import as_sentences
from parsegrade.grading.bundle import Bundle, Situation
from parsegrade.grading.catalogue import find_bundle
from parsegrade.grading.checks import Checked, Unparsed, check, own_candidate
from parsegrade.grading.choosing import choose, consensus
from parsegrade.grading.evidence import examine
from parsegrade.grading.impossible import with_certain_errors
from parsegrade.grading.manifest import Manifest
from parsegrade.grading.options import Options
from parsegrade.grading.parses import in_scheme
from parsegrade.grading.reliability import doubts_about, missing_signals
from parsegrade.grading.reporting import Context, explain, explain_invalid
from parsegrade.grading.results import Assessment, Problem
from parsegrade.grading.scored import ScoredParse, scored_parses
from parsegrade.syntax.schemes.detection import assign_schemes
from parsegrade.syntax.sentences import Candidate
from parsegrade.syntax.trees import Kind

_BATCH_COST = 450_000
"""Memory goes by pairs of words. This is about 4,000 words of ordinary sentences."""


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

    `bundle` is a model's name or a bundle's folder, by default `en`. `counts` is given the bundle's
    own count backend and returns the one to use. `max_work` bounds the words of one sentence's
    candidates, so that a service cannot be held up by it.
    """

    def __init__(
        self,
        bundle: str | Path | None = None,
        *,
        counts: Callable[[CountBackend], CountBackend] | None = None,
        max_work: int | None = None,
    ) -> None:
        folder = find_bundle(bundle)
        self.bundle = Bundle(folder, Manifest.read(folder), counts)
        self._max_work = max_work
        self.name = self.bundle.manifest.name

    @_collector_paused()
    def assess(self, parses: object, options: Options | None = None) -> list[Assessment]:
        """One assessment for each sentence, in order. An unreadable candidate is `invalid`.

        `parses` is a string of parses or of text, an NLTK tree, a spaCy `Doc` or `Span`, a Stanza
        `Document`, a sentence object as in a request, or an iterable of these.
        """
        bundle, options = self.bundle, options or Options()
        sentences = list(as_sentences(parses))
        if bundle.manifest.scheme == "ud":
            sentences = assign_schemes(sentences, options.scheme, bundle.manifest.language)
        assessments = []
        for batch in _batches(
            check(each, bundle, options.kind, self._max_work) for each in sentences
        ):
            scored = self._score_batch(batch)
            assessments += [self._conclude(sentence, scored, options) for sentence in batch]
        return assessments

    def _score(
        self, inputs: Sequence[Candidate | Unparsed], kind: Kind, situation: Situation
    ) -> Iterator[ScoredParse]:
        bundle, scheme = self.bundle, self.bundle.manifest.scheme
        predictions = bundle.predict((each.forms for each in inputs), kind)
        candidates = [
            own_candidate(each, predictions, scheme) if isinstance(each, Unparsed) else each
            for each in inputs
        ]
        parses = [in_scheme(c, scheme, predictions, bundle.manifest.language) for c in candidates]
        evidence = examine(parses, bundle.signals, bundle.counts, predictions)
        judgement = bundle.combiners[kind, situation].judge(evidence)
        return map(with_certain_errors, scored_parses(judgement))

    def _score_batch(self, batch: Sequence[Checked]) -> dict[int, ScoredParse]:
        """Each valid input's scores, by its `id`. Those that share a combiner go together."""
        groups: dict[tuple[Kind, Situation], list[Candidate | Unparsed]] = defaultdict(list)
        for each in (
            each for sentence in batch for each in (*sentence.inputs, *sentence.rivals.values())
        ):
            if each.kind:
                groups[each.kind, self._situation(each)].append(each)
        return {
            id(each): scored
            for key, inputs in groups.items()
            for each, scored in zip(inputs, self._score(inputs, *key), strict=True)
        }

    def _situation(self, given: Candidate | Unparsed) -> Situation:
        if isinstance(given, Unparsed):
            return "critic"
        is_ready = (given.kind, "unseen") in self.bundle.combiners
        return "unseen" if is_ready and self.bundle.languages.unseen(given.forms) else "parser"

    def _conclude(
        self, checked: Checked, scored: dict[int, ScoredParse], options: Options
    ) -> Assessment:
        sentence, bundle = checked.sentence, self.bundle
        valid = {n: scored[id(each)] for n, each in enumerate(checked.inputs) if each.kind}
        rivals = {n: scored[id(each)] for n, each in checked.rivals.items()}
        doubts = {n: doubts_about(each, bundle) for n, each in valid.items()}
        trusted = {n: each for n, each in valid.items() if not doubts[n].are_grave}
        best = choose(trusted or valid, bundle.rerankers)
        text = sentence.text or (" ".join(valid[best].tree.forms) if best is not None else "")
        context = Context(text, sentence.queries, options)
        return Assessment(
            sentence_id=sentence.id,
            doc_id=sentence.doc_id,
            meta=sentence.meta,
            text=text,
            start_char=sentence.start_char,
            warnings=[Problem.of(warning) for warning in sentence.warnings],
            model=self.name,
            missing_signals=missing_signals(bundle.manifest),
            best=best,
            candidates=[
                explain(valid[n], rivals.get(n), doubts[n], context)
                if n in valid
                else explain_invalid(each)
                for n, each in enumerate(checked.inputs)
            ],
            consensus=consensus(trusted, best) if options.consensus and best in trusted else None,
        )


def _batches(sentences: Iterable[Checked]) -> Iterator[list[Checked]]:
    batch, cost = [], 0
    for sentence in sentences:
        batch.append(sentence)
        if (cost := cost + sentence.cost) >= _BATCH_COST:
            yield batch
            batch, cost = [], 0
    if batch:
        yield batch
