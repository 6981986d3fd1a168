"""Constructions that have more than one established analysis in UD.

The releases of a treebank differ on them, and so do the parsers trained on each. A tree is
**restated** by giving it a guide's analysis of each such construction on which the two otherwise
agree. Nothing else moves, so a misattached name stays misattached.
"""

from collections.abc import Iterator

from parsegrade.syntax.schemes.draft import Draft
from parsegrade.syntax.schemes.function_words import BE
from parsegrade.syntax.schemes.labels import word_set
from parsegrade.syntax.schemes.names import restate_names
from parsegrade.syntax.trees import ROOT, DependencyTree, base_relation

_WH_ADVERBS = word_set("how when whenever where whereby wherever why")
_CAUSATIVES = word_set(
    """get gets getting got had has have having hear heard help helped helps keep keeps kept let
    lets letting made make makes making saw see seen watch watched"""
)
ADDRESSING = word_set(
    """advise advised advises allow allowed allowing allows ask asked asking asks assure assured
    charge charged convince convinced email emailed inform informed informing notified notify
    notifying paid pay persuade persuaded promise promised remind reminded reminding reminds teach
    teaches teaching taught tell telling tells told trust trusted trusting urge urged warn warned"""
)
"""Verbs whose only object is the addressee, which UD has called indirect since 2.12."""


def restate(tree: DependencyTree, guide: DependencyTree, is_english: bool = True) -> Draft:
    """Both are in UD v2, over the same words. Only punctuation's rule holds beyond English."""
    draft = Draft(tree, guide)
    if is_english and (tree.heads, tree.deprels) != (guide.heads, guide.deprels):
        restate_names(draft, guide)
        for word in list(_disputed(draft, guide)):
            _restate_copula(draft, guide, word)
            _restate_small_clause(draft, guide, word)
    for word in list(_disputed(draft, guide)):
        if draft.heads[word] != guide.heads[word]:
            _restate_mark(draft, guide, word)
        elif is_english and _has_both_names(draft, word, guide.deprels[word]):
            draft.labels[word] = guide.deprels[word]
    return draft


def _disputed(draft: Draft, guide: DependencyTree) -> Iterator[int]:
    for word, (head, label) in enumerate(zip(draft.heads, draft.labels, strict=True)):
        if head != guide.heads[word] or label != guide.deprels[word]:
            yield word


def _has_both_names(draft: Draft, word: int, other: str) -> bool:
    """Has this arc been given its own label in one release, and `other` in another?"""
    form, head = draft.forms[word], draft.heads[word]
    match sorted(map(base_relation, (draft.labels[word], other))):
        case ["amod", "compound"]:  # "Superior Court"
            return draft.text[word].istitle() and draft.text[head][:1].isupper()
        case ["advmod", "mark"]:
            return form in _WH_ADVERBS
        case ["iobj", "obj"]:
            is_alone = draft.dependents(head, "obj", "iobj") == [word]
            return is_alone and draft.forms[head] in ADDRESSING
        case ["advmod", "amod"]:
            return form == "else"
        case ["det", "nmod"]:  # "you all"
            return form in ("all", "both") and word == head + 1
        case ["nmod", "nummod"]:
            return form == "couple"
        case ["list", "nmod"]:  # A time after a date.
            return draft.tags[word] == draft.tags[head] == "NUM"
        case ["cc", "punct"]:
            return form == "/"
        case ["discourse", "nummod"]:  # The number of an item in a list.
            return word <= 1 and draft.tags[word] in ("NUM", "X") and not draft.is_nominal(head)
    return False


def _restate_mark(draft: Draft, guide: DependencyTree, mark: int) -> None:
    """Older releases hang a mark from the head of the phrase that it sets off, not from the phrase.

    The marks that end a sentence set nothing off.
    """
    phrase = guide.heads[mark]
    if not (draft.labels[mark] == guide.deprels[mark] == "punct") or phrase == ROOT:
        return
    if draft.heads[phrase] != draft.heads[mark] or draft.children[mark]:
        return
    before, after = (
        next((word for word in side if draft.labels[word] != "punct"), None)
        for side in (reversed(range(mark)), range(mark + 1, len(draft.words)))
    )
    beside = before if phrase < mark else after
    is_final = after is None and draft.forms[mark] not in (")", "]", '"', "'", ">")
    if beside is not None and not is_final and draft.dominates(phrase, beside):
        draft.attach(mark, phrase)


def _restate_copula(draft: Draft, guide: DependencyTree, verb: int) -> None:
    """In "the answer is that we left", "is" was the head until 2.10, and is now a copula."""
    if draft.forms[verb] not in BE:
        return
    if guide.deprels[verb] == "cop" and draft.dependents(verb, "ccomp") == [guide.heads[verb]]:
        if subjects := draft.dependents(verb, "nsubj", "csubj"):
            draft.promote(guide.heads[verb], "cop")
            draft.labels[subjects[0]] += ":outer"
    elif draft.labels[verb] == "cop" and (clause := draft.heads[verb]) != ROOT:
        subjects = draft.dependents(clause, "nsubj:outer", "csubj:outer")
        if subjects and (guide.heads[clause], guide.deprels[clause]) == (verb, "ccomp"):
            draft.promote(verb, "ccomp", leaving=None)
            draft.labels[subjects[0]] = base_relation(draft.labels[subjects[0]])
            for word in list(draft.children[clause]):
                if word < verb or guide.heads[word] == verb:
                    draft.attach(word, verb)


def _restate_small_clause(draft: Draft, guide: DependencyTree, noun: int) -> None:
    """In "it makes me laugh", "me" has been both the subject of one verb and the other's object."""
    old, new = draft.heads[noun], guide.heads[noun]
    if ROOT in (old, new):
        return
    relations = (base_relation(draft.labels[noun]), base_relation(guide.deprels[noun]))
    if relations == ("nsubj", "obj"):
        verb, clause, labels = new, old, ("ccomp", "xcomp")
    elif relations == ("obj", "nsubj"):
        verb, clause, labels = old, new, ("xcomp", "ccomp")
    else:
        return
    if (
        verb < noun < clause
        and draft.forms[verb] in _CAUSATIVES
        and draft.heads[clause] == guide.heads[clause] == verb
        and (draft.labels[clause], guide.deprels[clause]) == labels
        and draft.xpos[clause] not in ("VBD", "VBZ")
        and not draft.dependents(clause, "aux", "cop", "mark")
    ):
        draft.attach(noun, new, guide.deprels[noun])
        draft.labels[clause] = labels[1]
