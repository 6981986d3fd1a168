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

_IN_ANY_PHRASE: dict[str, Role] = {"PP": "oblique", "WHPP": "oblique", "PRN": "top"}
_BEFORE_VERB: dict[str, Role] = (
    _IN_ANY_PHRASE
    | dict.fromkeys(_SUBORDINATE, "adverbial")
    | dict.fromkeys(VERBS, "auxiliary")
    | {"S": "clause", "SQ": "clause", "SBARQ": "clause", "NP": "oblique", "EX": "expletive"}
    | {"TO": "marker", "IN": "marker", "WHADVP": "marker", "WHNP": "filler", "WHADJP": "filler"}
)
_AFTER_VERB: dict[str, Role] = (
    _IN_ANY_PHRASE
    | dict.fromkeys(_SUBORDINATE, "clause")
    | dict.fromkeys([*VERBS, "VP"], "coordinate")
    | {"S-open": "open", "SBAR-adverbial": "adverbial", "NP": "object", "EX": "expletive"}
    | {"ADJP": "predicate", "UCP": "predicate", "PRT": "particle", "RP": "particle"}
)
_AFTER_COMMA: dict[str, Role] = {"S-open": "adverbial", "NP": "oblique", "ADJP": ""}
_BEFORE_NOUN: dict[str, Role] = {"CD": "quantity", "QP": "quantity"} | dict.fromkeys(
    ["VBG", "VBN", "VP", "participle"], "relative"
)
_AFTER_NOUN: dict[str, Role] = (
    _IN_ANY_PHRASE | dict.fromkeys([*_SUBORDINATE, "VP", "RRC"], "relative") | {"CD": "quantity"}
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
        after = _BEFORE_VERB | dict.fromkeys([daughters[head], "S"], joined)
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
    before: dict[str, Role] = dict.fromkeys([*_PREPOSITIONS, "JJ"], "case")
    return head, _roles(daughters, head, before, _IN_ANY_PHRASE)


def _modifier_phrase(daughters: Labels) -> Analysis:
    if len(daughters) > 1 and daughters[-1] in ("VBG", "VBN"):
        return len(daughters) - 1, ["compound" if label in NOUNS else "" for label in daughters]
    head = _first(daughters, {"JJ", "JJR", "JJS", "ADJP", "VBN", "VBG"}, {"$"}, NOUNS)
    after = _IN_ANY_PHRASE | {"S-open": "open", "SBAR": "clause", "SBAR-adverbial": "adverbial"}
    if not _COORDINATORS.isdisjoint(daughters):
        after |= {"JJ": "coordinate", "ADJP": "coordinate"}
    return head, _roles(daughters, head, {}, after)


def _nominal_modifier(daughters: Labels) -> Analysis:
    return (_modifier_phrase if daughters[-1] in ("VBG", "VBN") else _noun_phrase)(daughters)


def _quantity(daughters: Labels) -> Analysis:
    numbers = [at for at, label in enumerate(daughters) if label == "CD"]
    head = daughters.index("$") if "$" in daughters else max(numbers, default=0)
    return head, _roles(daughters, head, {"CD": "quantity"}, {"CD": "quantity"})


def _other_phrase(daughters: Labels) -> Analysis:
    head = _first(daughters, {"VP", *_CLAUSES}, {"NP", "ADJP"})
    roles = _IN_ANY_PHRASE | dict.fromkeys([*_SUBORDINATE, "VP"], "top")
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
