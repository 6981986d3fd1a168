"""Where conjuncts and conjunctions attach."""

from parsegrade.syntax.schemes.draft import Draft


def lower_conjunctions(draft: Draft) -> None:
    """UD v2 gives a conjunction to the conjunct after it; the others, to a conjunct before it."""
    for word in draft.labelled("cc"):
        head = draft.heads[word]
        later = [conjunct for conjunct in draft.dependents(head, "conj") if conjunct > word]
        if head < word and later:
            draft.attach(word, later[0])


def raise_conjunctions(draft: Draft) -> None:
    for word in draft.labelled("cc"):
        head = draft.heads[word]
        if draft.labels[head] == "conj" and word < head:
            draft.attach(word, draft.heads[head])


def unchain_conjuncts(draft: Draft) -> None:
    """spaCy hangs each conjunct from the one before; UD hangs all from the first."""
    for word in draft.labelled("conj"):
        previous = draft.heads[word]
        if draft.labels[previous] != "conj":
            continue
        # A chain does not show whether "A and B or C" is nested.
        if not draft.should_attach(word, previous, by_rule=False):
            draft.attach(word, draft.heads[previous])


def chain_conjuncts(draft: Draft) -> None:
    for word in reversed(draft.labelled("conj", "cc")):
        head = draft.heads[word]
        earlier = [each for each in draft.dependents(head, "conj") if head < each < word]
        if earlier:
            draft.attach(word, earlier[-1])
