"""The spaCy pipeline component: `nlp.add_pipe("parsegrade")`.

It stores only plain values, so a graded `Doc` can be saved or sent between processes.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, Literal

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Span, Token

from parsegrade.errors import ParsegradeError
from parsegrade.grading.assessor import Assessor
from parsegrade.grading.combiner import Combiner
from parsegrade.grading.facts import Pairs
from parsegrade.grading.options import Options
from parsegrade.grading.queries import joined_chances
from parsegrade.grading.results import Edit, GradedCandidate
from parsegrade.syntax.trees import ROOT

_SENTENCE_ATTRIBUTES = (
    "grade",
    "p_correct",
    "p_rc_correct",
    "verdict",
    "rc",
    "findings",
    "warnings",
)
_MODEL = "parsegrade_model"
_COMBINERS: dict[str, Combiner | None] = {}
"""By model. Extensions are global, so a `Doc` notes which model graded it."""


class Grader:
    """Sets the extensions of each sentence and token that the parser before it has parsed."""

    def __init__(self, bundle: str | None, options: Options) -> None:
        self._bundle = bundle
        self._options = options
        self._assessor = Assessor(bundle)
        for name in _SENTENCE_ATTRIBUTES:
            Span.set_extension(name, default=None, force=True)
        Token.set_extension("p_error", default=None, force=True)
        Span.set_extension("parse_confidence", getter=_span_confidence, force=True)
        Doc.set_extension("parse_confidence", method=_confidence, force=True)
        _COMBINERS[self._assessor.name] = self._assessor.bundle.combiners.get(
            ("dependency", "parser")
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # `nlp.pipe(n_process=...)` may copy the pipeline, and loaded networks cannot be copied.
        return Grader, (self._bundle, self._options)

    def __call__(self, doc: Doc) -> Doc:
        self._grade([doc])
        return doc

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        waiting = iter(docs)
        while batch := list(islice(waiting, batch_size)):
            self._grade(batch)
            yield from batch

    def _grade(self, docs: list[Doc]) -> None:
        if not all(doc.has_annotation("DEP") for doc in docs):
            raise ParsegradeError(
                "no-parse", "the Doc has no dependency parse; add parsegrade after the parser"
            )
        sentences = [sentence for doc in docs for sentence in doc.sents if sentence.text.strip()]
        assessments = self._assessor.assess(sentences, self._options)
        for sentence, assessment in zip(sentences, assessments, strict=True):
            sentence.doc.user_data[_MODEL] = assessment.model
            _annotate(sentence, assessment.candidates[0])


def _annotate(sentence: Span, graded: GradedCandidate) -> None:
    tokens = [token for token in sentence if not token.is_space]
    for token, word in zip(tokens, graded.words, strict=graded.error is None):
        token._.p_error = word.p_error
    sentence._.grade = graded.grade
    sentence._.p_correct = graded.p_correct
    sentence._.p_rc_correct = graded.p_rc_correct
    sentence._.rc = [
        conjunct.model_dump(include={"name", "type", "args", "p_correct"})
        | {"token": conjunct.word and tokens[conjunct.word - 1].i}
        | {"arg_tokens": [word and tokens[word - 1].i for word in conjunct.arg_words]}
        for conjunct in graded.rc
    ]
    sentence._.verdict = graded.verdict
    sentence._.findings = [
        finding.model_dump(include={"code", "p_error", "message", "evidence", "minor"})
        | {"start": tokens[finding.start].i, "end": tokens[finding.end - 1].i + 1}
        | {"edits": [_edit(edit, tokens) for edit in finding.edits]}
        for finding in graded.findings
    ]
    problems = [graded.error] if graded.error else graded.warnings
    sentence._.warnings = [problem.model_dump() for problem in problems]


def _edit(edit: Edit, tokens: Sequence[Token]) -> dict[str, Any]:
    """As spaCy has it, a root heads itself."""
    token, head = (tokens[word - 1].i for word in (edit.word, edit.head or edit.word))
    return {"token": token, "head": head, "dep": edit.deprel}


def _span_confidence(span: Span) -> float | None:
    return _confidence(span.doc, span)


def _confidence(doc: Doc, asked: Iterable[int | Token]) -> float | None:
    """The chance that the arcs that join some tokens are right; None if no graded tree does."""
    named = [each if isinstance(each, Token) else doc[each] for each in asked]
    named = [token for token in named if not token.is_space]
    combiner = _COMBINERS.get(doc.user_data.get(_MODEL, ""))
    if not combiner or not named or (sentence := named[0].sent)._.grade is None:
        return None
    tokens = [token for token in sentence if not token.is_space]
    places = {token.i: place for place, token in enumerate(tokens)}
    if any(token.i not in places for token in named):
        return None
    heads = [
        next((places[a.i] for a in token.ancestors if a.i in places), ROOT) for token in tokens
    ]
    p_wrong = np.array([token._.p_error for token in tokens], np.float32)
    pairs = Pairs(np.array(heads), p_wrong, np.full_like(p_wrong, sentence._.grade))
    return joined_chances([sorted({places[token.i] for token in named})], pairs, combiner)[0]


@Language.factory(
    "parsegrade",
    default_config={"bundle": None}
    | Options().model_dump(include={"accept", "reject", "scheme", "precision", "accept_on"}),
    requires=["token.dep", "token.head"],
    assigns=["token._.p_error", *(f"span._.{name}" for name in _SENTENCE_ATTRIBUTES)],
)
def make_grader(
    nlp: Language,
    name: str,
    bundle: str | None,
    accept: float | None,
    reject: float,
    scheme: str | None,
    precision: float | None = None,
    accept_on: Literal["parse", "rc"] = "parse",
) -> Grader:
    options = Options(
        accept=accept, reject=reject, scheme=scheme, precision=precision, accept_on=accept_on
    )
    return Grader(bundle, options)
