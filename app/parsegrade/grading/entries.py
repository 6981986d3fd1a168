"""Candidates on their way through grading: admitting them, and putting them in one scheme."""

from dataclasses import dataclass, field

from parsegrade.errors import ParsegradeError
from parsegrade.grading.bundle import Author, Bundle
from parsegrade.grading.results import GradedCandidate
from parsegrade.signals.ensemble.signal import Hearing
from parsegrade.syntax.schemes.conversion import Conversion, to_ud
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import ConstituencyTree, DependencyTree, Kind, Tree

_MOST_WORDS = 400
_MOST_PHRASES = 2_000
_GUIDED_SCHEMES = ("ud1", "spacy", "stanford")


@dataclass
class Entry:
    """A candidate that can be graded. The critic's has no tree until the networks have run."""

    candidate: Candidate
    forms: tuple[str, ...]
    kind: Kind
    author: Author = "parser"
    conversion: Conversion | None = None
    graded: GradedCandidate | None = None
    features: dict[str, float] = field(default_factory=dict)
    """For the reranker."""

    @property
    def tree(self) -> Tree:
        """In the bundle's scheme."""
        tree = self.conversion.tree if self.conversion else self.candidate.tree
        assert tree is not None
        return tree

    @property
    def result(self) -> GradedCandidate:
        assert self.graded
        return self.graded

    def convert(self, bundle: Bundle, hearing: Hearing | None) -> None:
        tree, scheme = self.candidate.tree, self.candidate.scheme
        if isinstance(tree, DependencyTree):
            self.conversion = convert(tree, scheme, bundle.manifest.scheme, hearing)


def convert(
    tree: DependencyTree, scheme: str | None, wanted: str | None, hearing: Hearing | None
) -> Conversion:
    """Only a bundle in UD can take other schemes; any other takes trees as they come."""
    if wanted != "ud":
        return Conversion(tree, None, tree, range(len(tree)))
    guide = hearing.trees[tree.forms] if hearing and scheme in _GUIDED_SCHEMES else None
    return to_ud(tree, scheme, guide if isinstance(guide, DependencyTree) else None)


def admit(sentence: Sentence, bundle: Bundle, kind: Kind | None) -> list[Entry | Candidate]:
    """An entry for each candidate, or else the candidate with the reason it cannot be graded."""
    if not sentence.candidates:
        return [_from_text(sentence.text or "", bundle, kind or bundle.manifest.kinds[0])]
    return [_from_parse(candidate, bundle) for candidate in sentence.candidates]


def _from_parse(candidate: Candidate, bundle: Bundle) -> Entry | Candidate:
    tree = candidate.tree
    if tree is None:
        return candidate
    if (tree.kind, "parser") not in bundle.combiners:
        code = "unsupported-kind"
        cause = f"the model {bundle.manifest.name} does not grade {tree.kind} trees"
    elif isinstance(tree, ConstituencyTree) and len(tree.constituents) > _MOST_PHRASES:
        code = "too-many-phrases"
        cause = f"the tree has {len(tree.constituents):,} phrases; the limit is {_MOST_PHRASES:,}"
    else:
        return Entry(candidate, tree.forms, tree.kind)
    return Candidate(candidate.parse, None, ParsegradeError(code, cause), candidate.source)


def _from_text(text: str, bundle: Bundle, kind: Kind) -> Entry | Candidate:
    if (kind, "critic") not in bundle.combiners:
        code = "no-parser"
        cause = f"the model {bundle.manifest.name} cannot make {kind} trees; give a candidate"
    elif len(text.split()) > _MOST_WORDS or len(forms := _tokenise(text)) > _MOST_WORDS:
        code = "too-many-words"
        cause = f"the text has more than {_MOST_WORDS} words; split it into sentences"
    elif not forms:
        code, cause = "empty-sentence", "the sentence has neither a candidate nor any text"
    else:
        return Entry(Candidate(""), forms, kind, "critic")
    return Candidate("", None, ParsegradeError(code, cause))


def _tokenise(text: str) -> tuple[str, ...]:
    from nltk.tokenize import NLTKWordTokenizer  # Importing NLTK takes a second.

    words = NLTKWordTokenizer().tokenize(text.replace("\u2019", "'"))
    return tuple('"' if word in ("``", "''") else word for word in words)
