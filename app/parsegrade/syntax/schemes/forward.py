"""The steps from each scheme to UD v2, in order."""

from parsegrade.syntax.schemes import clauses, coordination, function_words, nominals
from parsegrade.syntax.schemes.draft import Draft
from parsegrade.syntax.schemes.labels import renaming, word_set
from parsegrade.syntax.schemes.punctuation import place_punctuation
from parsegrade.syntax.trees import ROOT, DependencyTree, base_relation

_V1_AS_V2 = renaming(
    """auxpass>aux:pass csubjpass>csubj:pass dobj>obj foreign>flat mwe>fixed name>flat neg>advmod
    nsubjpass>nsubj:pass remnant>orphan ROOT>root"""
)
_STANFORD_AS_SPACY = renaming(
    """abbrev>appos complm>mark infmod>vmod nn>compound num>nummod number>compound partmod>vmod
    possessive>case purpcl>advcl rcmod>relcl rel>dobj tmod>npadvmod"""
)
_SPACY_AS_V2 = _V1_AS_V2 | renaming(
    """acomp>xcomp agent>obl:agent attr>xcomp dative>iobj intj>discourse meta>discourse oprd>xcomp
    pcomp>advcl pobj>obl poss>nmod:poss preconj>cc:preconj predet>det:predet prt>compound:prt
    quantmod>advmod relcl>acl:relcl"""
)
_BY_HEAD = {
    "prep": ("nmod", "obl"),
    "prepc": ("acl", "advcl"),
    "vmod": ("acl", "advcl"),
    "npadvmod": ("nmod:unmarked", "obl:unmarked"),
}
"""Modifiers that UD names one way under a noun and another under a predicate."""

_OPEN_CHOICES = {
    label: word_set(relations)
    for label, relations in {
        "advcl": "advcl parataxis acl xcomp",
        "advmod": "advmod mark discourse cc",
        "amod": "amod compound",
        "appos": "appos list parataxis nmod flat",
        "ccomp": "ccomp parataxis csubj xcomp acl",
        "compound": "compound nmod amod flat",
        "conj": "conj list parataxis",
        "dobj": "obj iobj",
        "nmod": "compound nmod",
        "npadvmod": "obl nmod vocative parataxis list discourse compound",
        "nsubj": "nsubj expl",
        "nummod": "nummod flat nmod",
        "prep": "obl nmod advcl acl",
        "prt": "compound advmod",
        "punct": "punct discourse",
        "xcomp": "xcomp advcl ccomp csubj",
    }.items()
}
"""The UD relations that one label of spaCy's or Stanford's may rightly stand for."""


def from_ud1(draft: Draft) -> None:
    _name_determiners(draft)
    coordination.lower_conjunctions(draft)
    for word in draft.labelled("punct"):
        head = draft.heads[word]
        following = next((each for each in draft.children[head] if each > word), None)
        if head < word and following is not None and draft.labels[following] == "conj":
            draft.attach(word, following)
    for word, label in enumerate(draft.labels):
        if base_relation(label) == "nmod" and label != "nmod:poss" and _is_oblique(draft, word):
            draft.labels[word] = label.replace("nmod", "obl", 1)
    draft.rename(_V1_AS_V2)


def _is_oblique(draft: Draft, word: int) -> bool:
    """Does it modify a predicate? Under a predicate noun, v1 does not say."""
    head = draft.heads[word]
    if head == ROOT:
        return False
    if not draft.is_nominal(head):
        return True
    if not (copulas := draft.dependents(head, "cop")):
        return False
    return base_relation(draft.guide.deprels[word]) == "obl" if draft.guide else word < copulas[0]


def from_stanford(draft: Draft) -> None:
    draft.rename(_STANFORD_AS_SPACY)
    for word in draft.labelled("mwe"):
        if word < draft.heads[word]:
            draft.promote(word, "fixed")
    for word in draft.labelled("prep"):
        # The predicate is the head already, so this is where its clause's modifiers are.
        if word < min(draft.dependents(draft.heads[word], "cop"), default=0):
            draft.labels[word] = "obl"
    _from_function_heads(draft, chains=False)


def from_spacy(draft: Draft) -> None:
    for word in draft.labelled("nmod"):
        if draft.tags[word] != "SYM":
            draft.labels[word] = "compound"
    _from_function_heads(draft, chains=True)


def _from_function_heads(draft: Draft, *, chains: bool) -> None:
    given = list(draft.labels)
    function_words.join_fixed_expressions(draft)
    coordination.lower_conjunctions(draft)
    if chains:
        coordination.unchain_conjuncts(draft)
    clauses.raise_small_clause_subjects(draft)
    clauses.mark_addressees(draft)
    clauses.head_run_ons(draft)
    clauses.head_free_relatives(draft)
    nominals.head_amounts(draft)
    nominals.find_adjectives(draft)
    nominals.flatten_names(draft)
    function_words.demote_prepositions(draft)
    for word in draft.labelled(*_BY_HEAD):
        draft.labels[word] = _BY_HEAD[draft.labels[word]][not draft.is_nominal(draft.heads[word])]
    function_words.demote_copulas(draft)
    _name_determiners(draft)
    _name_by_word(draft)
    draft.rename(_SPACY_AS_V2)
    place_punctuation(draft)
    if draft.guide:
        _follow_guide(draft, draft.guide, given)


def _follow_guide(draft: Draft, guide: DependencyTree, given: list[str]) -> None:
    for word, (head, label) in enumerate(zip(guide.heads, guide.deprels, strict=True)):
        choices = _OPEN_CHOICES.get(given[draft.origins[word]], ())
        is_open = base_relation(label) in choices and base_relation(draft.labels[word]) in choices
        if is_open and head == draft.heads[word]:
            draft.labels[word] = label


def _name_determiners(draft: Draft) -> None:
    for word in draft.labelled("neg"):
        if draft.forms[word] == "no" and draft.is_nominal(draft.heads[word]):
            draft.labels[word] = "det"


def _name_by_word(draft: Draft) -> None:
    for word in draft.labelled("aux"):
        if draft.forms[word] in ("to", "na", "ta"):
            draft.labels[word] = "mark"
