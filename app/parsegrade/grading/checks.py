"""What there is to grade in a sentence, and why a candidate cannot be graded."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from parsegrade.errors import ParsegradeError
from parsegrade.formats import brackets, conll
from parsegrade.grading.bundle import Bundle
from parsegrade.networks.ensemble import Predictions
from parsegrade.syntax.schemes.labels import UNKNOWN, describe_unknown
from parsegrade.syntax.sentences import OWN_SOURCE, Candidate, Sentence
from parsegrade.syntax.trees import ConstituencyTree, DependencyTree, Kind
from parsegrade.syntax.words import is_unspaced

_MOST_WORDS = 400
_MOST_PHRASES = 2_000
_PAIRS_A_WORD = 70
_WORK_OF_READING = 5
_LONGEST_MEAN_WORD = 4
"""In characters, of a script that is written without spaces."""


class Unparsed(NamedTuple):
    """The words of a sentence that came with no parse, and the kind of tree to make of them."""

    forms: tuple[str, ...]
    kind: Kind


class Checked(NamedTuple):
    """`inputs` are the sentence's candidates, each with a tree or an error, or else its words."""

    sentence: Sentence
    inputs: list[Candidate | Unparsed]
    rivals: dict[int, Candidate]
    """By position, the candidates that fit another scheme too, as they would be in that one."""

    @property
    def cost(self) -> int:
        """Roughly, in pairs of words."""
        lengths = (len(each.forms) for each in self.inputs)
        return sum((length + 2) * (length + _PAIRS_A_WORD) for length in lengths)


def check(sentence: Sentence, bundle: Bundle, kind: Kind | None, max_work: int | None) -> Checked:
    if not sentence.candidates:
        text, kind = sentence.text or "", kind or bundle.manifest.kinds[0]
        return Checked(sentence, [_checked_text(text, bundle, kind)], {})
    candidates = [_checked_candidate(each, bundle) for each in sentence.candidates]
    if max_work and len(candidates) > 1:
        candidates = list(_within(candidates, max_work))
    rivals = {
        index: replace(each, scheme=each.rival_scheme)
        for index, each in enumerate(candidates)
        if each.tree and each.rival_scheme
    }
    return Checked(sentence, [*candidates], rivals)


def _within(candidates: Sequence[Candidate], max_work: int) -> Iterator[Candidate]:
    """**Work** is words, and words that the networks must read anew count five times."""
    work, read = 0, set()
    for index, candidate in enumerate(candidates):
        work += len(candidate.forms) * (1 if candidate.forms in read else _WORK_OF_READING)
        read.add(candidate.forms)
        if index and candidate.tree and work > max_work:
            cause = (
                f"with candidate {index + 1} the sentence asks for more work than the limit, which "
                f"is {max_work:,} words; send the remaining candidates as another sentence"
            )
            yield _refused(candidate, ParsegradeError("too-much-work", cause))
        else:
            yield candidate


def own_candidate(
    words: Unparsed, predictions: Predictions | None, scheme: str | None
) -> Candidate:
    """The lead network's parse. A bundle with no networks has refused the text already."""
    assert predictions
    tree = predictions.trees[words.forms]
    if isinstance(tree, DependencyTree):
        return Candidate(conll.write_tree(tree), tree, source=OWN_SOURCE, scheme=scheme)
    return Candidate(brackets.write_tree(tree), tree, source=OWN_SOURCE)


def _checked_candidate(candidate: Candidate, bundle: Bundle) -> Candidate:
    tree, is_multilingual = candidate.tree, bool(bundle.manifest.languages)
    if tree and (tree.kind, "parser") not in bundle.combiners:
        cause = f"the model {bundle.manifest.name} does not grade {tree.kind} trees"
        if is_multilingual:
            cause += "; send UD dependencies, or use the model `en` for English brackets"
        return _refused(candidate, ParsegradeError("unsupported-kind", cause))
    if isinstance(tree, DependencyTree) and is_multilingual and candidate.scheme == UNKNOWN:
        cause = f"{describe_unknown(tree.deprels)}; the model grades only UD trees"
        return _refused(candidate, ParsegradeError("unknown-scheme", cause))
    if isinstance(tree, ConstituencyTree) and len(tree.constituents) > _MOST_PHRASES:
        cause = f"the tree has {len(tree.constituents):,} phrases; the limit is {_MOST_PHRASES:,}"
        return _refused(candidate, ParsegradeError("too-many-phrases", cause))
    return candidate


def _refused(candidate: Candidate, error: ParsegradeError) -> Candidate:
    return replace(candidate, tree=None, error=error)


def _checked_text(text: str, bundle: Bundle, kind: Kind) -> Candidate | Unparsed:
    if (kind, "critic") not in bundle.combiners:
        cause = f"the model {bundle.manifest.name} cannot make {kind} trees; give a candidate"
        return Candidate("", error=ParsegradeError("no-parser", cause))
    if len(text.split()) > _MOST_WORDS or len(forms := _tokenise(text)) > _MOST_WORDS:
        cause = f"the text has more than {_MOST_WORDS} words; split it into sentences"
        return Candidate("", error=ParsegradeError("too-many-words", cause))
    if not forms:
        cause = "the sentence has neither a candidate nor any text"
        return Candidate("", error=ParsegradeError("empty-sentence", cause))
    if bundle.manifest.languages and _lacks_spaces(forms):
        cause = "the text has no spaces between its words; put them in, or give a candidate"
        return Candidate("", error=ParsegradeError("no-parser", cause))
    return Unparsed(forms, kind)


def _lacks_spaces(forms: Sequence[str]) -> bool:
    lengths = [count for form in forms if (count := sum(map(is_unspaced, form)))]
    return sum(lengths) > _LONGEST_MEAN_WORD * len(lengths)


def _tokenise(text: str) -> tuple[str, ...]:
    from nltk.tokenize import NLTKWordTokenizer  # Importing NLTK takes a second.

    words = NLTKWordTokenizer().tokenize(text.replace("\u2019", "'"))
    return tuple('"' if word in ("``", "''") else word for word in words)
