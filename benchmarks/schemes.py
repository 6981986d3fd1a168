"""Scheme detection and conversion, on the half of spaCy's parses that no rule was written on."""

import numpy as np

from benchmarks.runs import read_run
from benchmarks.tables import data_folder, interval, publish, table
from parsegrade.syntax.accuracy import match
from parsegrade.syntax.schemes.conversion import from_ud, to_ud
from parsegrade.syntax.schemes.detection import detect_scheme


def las(trees, golds):
    matched = np.array([match(*pair).matched for pair in zip(trees, golds, strict=True)])
    words = np.array([len(gold) for gold in golds])
    return interval(lambda chosen: 100 * matched[chosen].sum() / words[chosen].sum(), len(golds))


def row(name, scheme, trees, golds):
    """Detection is right if the tree then means what it means in its own scheme."""
    by_rule = [to_ud(tree, scheme).tree for tree in trees]
    guided = [to_ud(tree, scheme, gold).tree for tree, gold in zip(trees, golds, strict=True)]
    detected = [to_ud(tree, detect_scheme(tree).scheme).tree for tree in trees]
    right = np.mean([match(*pair).f_score == 100 for pair in zip(detected, by_rule, strict=True)])
    return [name, f"{100 * right:.1f}", las(by_rule, golds), las(guided, golds)]


def main():
    judged = read_run(data_folder(), "spacy-md.ewt-dev", "fit")[0::2]
    golds = [each.gold for each in judged]
    parsed = [each.sentence.candidates[0].tree for each in judged]
    rows = [row("spaCy's parses", "spacy", parsed, golds)]
    # Our own way back from UD stands in for a treebank in each scheme.
    for scheme in ("spacy", "stanford", "ud1"):
        rows.append(row(f"Gold as `{scheme}`", scheme, [from_ud(g, scheme) for g in golds], golds))
    header = ["Trees", "Detected, %", "LAS, converted by rule", "LAS, with gold as the guide"]
    publish("accuracy", "schemes", table(header, rows))


if __name__ == "__main__":
    main()
