"""Rewrites of gold trees, so that a difference of treebank style is not learnt as an error."""

from itertools import accumulate

from parsegrade.syntax.trees import ConstituencyTree, Constituent

_DOCUMENT_LABELS = frozenset({"TITLE", "HEADING", "CAPTION", "CIT"})
_MODIFIER_LABELS = frozenset({"ADJP", "NML", "QP"})


def without_document_labels(tree: ConstituencyTree) -> ConstituencyTree:
    """Drop CRAFT's marks of page layout, which are not syntax."""
    kept = (phrase for phrase in tree.constituents if phrase.label not in _DOCUMENT_LABELS)
    return ConstituencyTree(tree.forms, tree.tags, tuple(kept))


def with_whole_compounds(tree: ConstituencyTree) -> ConstituencyTree:
    """Join "per - share" into one word, as the old Penn style has it.

    A tree in which some phrase would then hold part of a word comes back unchanged.
    """
    tags = tree.tags
    hyphens = {word for word in range(1, len(tree) - 1) if tags[word] == "HYPH"}
    starts_word = [word not in hyphens and word - 1 not in hyphens for word in range(len(tree))]
    starts_word.append(True)
    position = [count - 1 for count in accumulate(starts_word)]
    phrases = []
    for label, start, end in tree.constituents:
        is_aligned = starts_word[start] and starts_word[end]
        in_one_word = position[start] == position[end - 1]
        if not is_aligned and not in_one_word:
            return tree
        if is_aligned and not (in_one_word and end - start > 1 and label in _MODIFIER_LABELS):
            phrases.append(Constituent(label, position[start], position[end]))
    forms, joined_tags = [""] * position[-1], [""] * position[-1]
    for word, form in enumerate(tree.forms):
        modifies = not starts_word[word] and "".join(tags[word + 1 : word + 2])[:2] in ("NN", "JJ")
        forms[position[word]] += form
        joined_tags[position[word]] = "JJ" if modifies else tags[word]
    return ConstituencyTree(tuple(forms), tuple(joined_tags), tuple(phrases))
