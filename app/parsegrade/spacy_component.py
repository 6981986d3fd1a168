"""The spaCy pipeline component: `nlp.add_pipe("parsegrade")`.

It stores only plain values, so a graded `Doc` can be saved or sent between processes.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, Span, Token

from parsegrade.errors import ParsegradeError
from parsegrade.grading.assessor import Assessor
from parsegrade.grading.options import Options
from parsegrade.grading.results import GradedCandidate

_SENTENCE_ATTRIBUTES = ("grade", "p_correct", "verdict", "findings", "warnings")


class Grader:
    """Sets the extensions of each sentence and token that the parser before it has parsed."""

    def __init__(self, bundle: str | None, options: Options) -> None:
        self._bundle = bundle
        self._options = options
        self._assessor = Assessor(bundle)
        for name in _SENTENCE_ATTRIBUTES:
            Span.set_extension(name, default=None, force=True)
        Token.set_extension("p_error", default=None, force=True)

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
            _annotate(sentence, assessment.candidates[0])


def _annotate(sentence: Span, graded: GradedCandidate) -> None:
    tokens = [token for token in sentence if not token.is_space]
    for token, word in zip(tokens, graded.words, strict=graded.error is None):
        token._.p_error = word.p_error
    sentence._.grade = graded.grade
    sentence._.p_correct = graded.p_correct
    sentence._.verdict = graded.verdict
    sentence._.findings = [
        finding.model_dump(include={"code", "p_error", "message", "evidence"})
        | {"start": tokens[finding.start].i, "end": tokens[finding.end - 1].i + 1}
        for finding in graded.findings
    ]
    problems = [graded.error] if graded.error else graded.warnings
    sentence._.warnings = [problem.model_dump() for problem in problems]


@Language.factory(
    "parsegrade",
    default_config={"bundle": None, "accept": None, "reject": Options().reject, "scheme": None},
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
) -> Grader:
    return Grader(bundle, Options(accept=accept, reject=reject, scheme=scheme))
