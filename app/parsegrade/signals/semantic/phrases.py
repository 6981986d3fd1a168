"""Which daughter of a Penn Treebank phrase is its content head, and what the others do for it.

Besides the treebank's labels, daughters may have those that `from_constituents` works out:
`S-open` has no tense, `SBAR-adverbial` has a subordinator such as "because", `NP-possessive` ends
in "'s", `EX` is "there", and `participle` is a phrase such as "oil producing".
"""

from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from typing import TypeAlias

from parsegrade.signals.semantic.functions import Role

Analysis: TypeAlias = tuple[int, list[Role]]
Labels: TypeAlias = Sequence[str]

VERBS = frozenset({"VB", "VBD", "VBG", "VBN", "VBP", "VBZ", "MD"})
NOUNS = frozenset({"NN", "NNS", "NNP", "NNPS", "NML", "NX", "ADD"})
_CLAUSES = frozenset({"S", "S-open", "SQ", "SINV", "SBARQ"})
_SUBORDINATE = _CLAUSES | {"SBAR", "SBAR-adverbial"}
_COORDINATORS = frozenset({"CC", "CONJP"})
_PUNCTUATION = frozenset({",", ":", ".", "``", "''", '"', "-LRB-", "-RRB-", "CODE", "HYPH", "NFP"})
_PREPOSITIONS = frozenset({"IN", "TO", "VBG", "VBN", "RP"})


def _giving(role: Role, *labels: str) -> dict[str, Role]:
    return dict.fromkeys(labels, role)


_IN_ANY_PHRASE = _giving("oblique", "PP", "WHPP") | _giving("top", "PRN")
_BEFORE_VERB = (
    _IN_ANY_PHRASE
    | _giving("adverbial", *_SUBORDINATE)
    | _giving("clause", "S", "SQ", "SBARQ")
    | _giving("auxiliary", *VERBS)
    | _giving("oblique", "NP")
    | _giving("expletive", "EX")
    | _giving("marker", "TO", "IN", "WHADVP")
    | _giving("filler", "WHNP", "WHADJP")
)
_AFTER_VERB = (
    _IN_ANY_PHRASE
    | _giving("clause", *_SUBORDINATE)
    | _giving("open", "S-open")
    | _giving("adverbial", "SBAR-adverbial")
    | _giving("coordinate", *VERBS, "VP")
    | _giving("object", "NP")
    | _giving("expletive", "EX")
    | _giving("predicate", "ADJP", "UCP")
    | _giving("particle", "PRT", "RP")
)
_AFTER_COMMA: dict[str, Role] = {"S-open": "adverbial", "NP": "oblique", "ADJP": ""}
_BEFORE_NOUN = _giving("quantity", "CD", "QP") | _giving(
    "relative", "VBG", "VBN", "VP", "participle"
)
_AFTER_NOUN = (
    _IN_ANY_PHRASE | _giving("relative", *_SUBORDINATE, "VP", "RRC") | _giving("quantity", "CD")
)
_BESIDE_NOUN = _PUNCTUATION | {"POS", "RB", *_AFTER_NOUN} - {"CD"}


@lru_cache(maxsize=1 << 14)
def analyse(label: str, daughters: tuple[str, ...]) -> Analysis:
    """The index of the head, and a role for each daughter; the head's own means nothing."""
    return _ANALYSES.get(label, _other_phrase)(daughters)


def _verb_phrase(daughters: Labels) -> Analysis:
    head = _first(daughters, {"VP"}, VERBS, {"TO"})
    roles = _roles(daughters, head, _BEFORE_VERB, _AFTER_VERB)
    for at in range(head + 1, len(daughters)):
        if daughters[at - 1] == ",":
            roles[at] = _AFTER_COMMA.get(daughters[at], roles[at])
    return head, roles


def _clause(daughters: Labels) -> Analysis:
    if "VP" not in daughters and VERBS.isdisjoint(daughters):
        return _verbless_clause(daughters)
    head, roles = _verb_phrase(daughters)
    nominals = [at for at, label in enumerate(daughters) if label in ("NP", "EX")]
    if subjects := [at for at in nominals if at < head][-1:] or nominals[:1]:
        if daughters[subjects[0]] == "NP":
            roles[subjects[0]] = "subject"
    elif head and daughters[head - 1] in _SUBORDINATE:
        roles[head - 1] = "subject"
    return head, roles


def _verbless_clause(daughters: Labels) -> Analysis:
    """Clauses joined, a clause with its wh-phrase or complementiser, or a small clause."""
    if not _SUBORDINATE.isdisjoint(daughters):
        head = _first(daughters, _CLAUSES - {"S-open"}, _CLAUSES, _SUBORDINATE)
        joined: Role = "top" if _COORDINATORS.isdisjoint(daughters) else "coordinate"
        after = _BEFORE_VERB | _giving(joined, daughters[head], "S")
        return head, _roles(daughters, head, _BEFORE_VERB, after)
    if len(daughters) == 2 and daughters[0] == "NP" and daughters[1] in ("NP", "ADJP", "PP"):
        return 1, ["subject", ""]
    return _other_phrase(daughters)


def _noun_phrase(daughters: Labels) -> Analysis:
    if coordinated := _coordinated_nouns(daughters):
        head = coordinated[0]
    elif nouns := [at for at, label in enumerate(daughters) if label in NOUNS]:
        head = nouns[-1]
    elif not {"NP", "WHNP", "$"}.isdisjoint(daughters):
        head = _first(daughters, {"NP", "WHNP", "$"})
    else:
        heads = (at for at, label in enumerate(daughters) if label not in _BESIDE_NOUN)
        head = max(heads, default=0)
    roles = _roles(daughters, head, _BEFORE_NOUN, _AFTER_NOUN)
    for at in coordinated:
        roles[at] = "coordinate"
    return head, roles


def _coordinated_nouns(daughters: Labels) -> list[int]:
    """Both of "oil and gas", but neither in "oil and gas prices"."""
    if _COORDINATORS.isdisjoint(daughters[1:]):
        return []
    phrases = [at for at, label in enumerate(daughters) if label == "NP"]
    if len(phrases) > 1:
        return phrases
    last = max(at for at, label in enumerate(daughters) if label in _COORDINATORS)
    earlier = [
        at
        for at in range(last)
        if daughters[at] in NOUNS and daughters[at + 1] in ("CC", "CONJP", ",")
    ]
    later = [at for at in range(last, len(daughters)) if daughters[at] in NOUNS]
    return earlier + later if earlier and len(later) == 1 else []


def _prepositional_phrase(daughters: Labels) -> Analysis:
    first = _first(daughters, _PREPOSITIONS)
    if daughters[first] not in _PREPOSITIONS:
        head = _first(daughters, {"PP"})
        return head, _roles(daughters, head, {}, {"PP": "coordinate"})
    objects = (
        at
        for at in range(first, len(daughters))
        if daughters[at] not in _PREPOSITIONS | _PUNCTUATION | _COORDINATORS
    )
    head = next(objects, first)
    return head, _roles(daughters, head, _giving("case", *_PREPOSITIONS, "JJ"), _IN_ANY_PHRASE)


def _modifier_phrase(daughters: Labels) -> Analysis:
    if len(daughters) > 1 and daughters[-1] in ("VBG", "VBN"):
        return len(daughters) - 1, ["compound" if label in NOUNS else "" for label in daughters]
    head = _first(daughters, {"JJ", "JJR", "JJS", "ADJP", "VBN", "VBG"}, {"$"}, NOUNS)
    after = _IN_ANY_PHRASE | {label: _AFTER_VERB[label] for label in _SUBORDINATE - _CLAUSES}
    after |= _giving("open", "S-open")
    if not _COORDINATORS.isdisjoint(daughters):
        after |= _giving("coordinate", "JJ", "ADJP")
    return head, _roles(daughters, head, {}, after)


def _nominal_modifier(daughters: Labels) -> Analysis:
    return (_modifier_phrase if daughters[-1] in ("VBG", "VBN") else _noun_phrase)(daughters)


def _quantity(daughters: Labels) -> Analysis:
    numbers = [at for at, label in enumerate(daughters) if label == "CD"]
    head = daughters.index("$") if "$" in daughters else max(numbers, default=0)
    return head, _roles(daughters, head, {"CD": "quantity"}, {"CD": "quantity"})


def _other_phrase(daughters: Labels) -> Analysis:
    head = _first(daughters, {"VP", *_CLAUSES}, {"NP", "ADJP"})
    roles = _IN_ANY_PHRASE | _giving("top", *_SUBORDINATE, "VP")
    return head, _roles(daughters, head, roles, roles)


def _first(daughters: Labels, *wanted: Collection[str]) -> int:
    """The first daughter of the most wanted kind, or else the first that is no punctuation."""
    for labels in (*wanted, set(daughters) - _PUNCTUATION - _COORDINATORS):
        for at, label in enumerate(daughters):
            if label in labels:
                return at
    return 0


def _roles(
    daughters: Labels, head: int, before: dict[str, Role], after: dict[str, Role]
) -> list[Role]:
    return [(before if at < head else after).get(label, "") for at, label in enumerate(daughters)]


_ANALYSES: dict[str, Callable[[Labels], Analysis]] = {
    label: analysis
    for labels, analysis in {
        "VP": _verb_phrase,
        "S SQ SINV": _clause,
        "SBAR SBARQ": _verbless_clause,
        "NP NX NAC WHNP": _noun_phrase,
        "NML": _nominal_modifier,
        "PP WHPP": _prepositional_phrase,
        "ADJP WHADJP": _modifier_phrase,
        "QP": _quantity,
    }.items()
    for label in labels.split()
}
