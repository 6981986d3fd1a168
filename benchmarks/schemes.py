"""Scheme detection and conversion, on the half of spaCy's parses that no rule was written on."""

import gc
from collections import Counter
from dataclasses import replace
from time import process_time

import numpy as np

from benchmarks.tables import data_folder, interval, print_table
from parsegrade.evaluation.gold import read_judged
from parsegrade.evaluation.measures import spearman
from parsegrade.evaluation.outcomes import judge
from parsegrade.grading.assessor import Assessor
from parsegrade.syntax.accuracy import match
from parsegrade.syntax.schemes.conversion import from_ud, to_ud
from parsegrade.syntax.schemes.detection import assign_schemes


def las(trees, golds):
    matched = np.array([match(*pair).matched for pair in zip(trees, golds, strict=True)])
    words = np.array([len(gold) for gold in golds])
    return interval(lambda chosen: 100 * matched[chosen].sum() / words[chosen].sum(), len(golds))


def parses(judged):
    return [each.sentence.candidates[0].tree for each in judged]


def conversion(halves):
    rows = []
    for name, judged in halves.items():
        trees, golds = parses(judged), [each.gold for each in judged]
        converted = [to_ud(tree, "spacy").tree for tree in trees]
        back = [from_ud(tree, "spacy") for tree in converted]
        # `ROOT` for `root` is only a spelling.
        given = [replace(tree, deprels=tuple(map(str.lower, tree.deprels))) for tree in trees]
        rows.append([name, len(trees), las(given, golds), las(converted, golds), las(back, trees)])
    header = ["Half", "Sentences", "LAS as given", "LAS converted", "spaCy to UD and back, LAS"]
    print_table(header, rows)


def right_parses(golds):
    """What conversion costs a right parse. Our own way back from UD stands in for a treebank."""
    rows = []
    for scheme in ("spacy", "stanford", "ud1"):
        pairs = [(from_ud(gold, scheme), gold) for gold in golds]
        by_rule = [to_ud(tree, scheme).tree for tree, _ in pairs]
        guided = [to_ud(tree, scheme, gold).tree for tree, gold in pairs]
        rows.append([scheme, las(by_rule, golds), las(guided, golds)])
    print_table(["Gold UD, there and back", "LAS by rule", "LAS with gold as the guide"], rows)


def grades(judged):
    outcomes = judge(Assessor(), judged)
    grade = outcomes.grade
    by_rule = [
        match(to_ud(tree, "spacy").tree, each.gold).f_score
        for tree, each in zip(parses(judged), judged, strict=True)
    ]

    def row(name, f_score):
        agreement = interval(lambda chosen: spearman(grade[chosen], f_score[chosen]), len(grade), 2)
        return [name, agreement, f"{grade.mean():.1f}", f"{f_score.mean():.1f}"]

    print_table(
        ["Held-out half, converted", "Spearman of grade with LAS", "Mean grade", "Mean LAS"],
        [row("by rule", np.array(by_rule)), row("with gold as the guide", outcomes.f_score)],
    )


def timed(work):
    gc.collect()  # A full collection inside so short a step would outweigh it.
    start = process_time()
    return work(), process_time() - start


def detection_row(path):
    judged, reading = timed(lambda: list(read_judged(path)))
    sentences, detecting = timed(lambda: assign_schemes([each.sentence for each in judged]))
    candidates = [sentence.candidates[0] for sentence in sentences]
    _, converting = timed(lambda: [len(to_ud(each.tree, each.scheme).tree) for each in candidates])
    alone = [assign_schemes([each.sentence])[0].candidates[0] for each in judged]
    words = sum(len(each.tree) for each in candidates)
    return [
        path.name.partition(".pred")[0],
        *(
            ", ".join(f"{scheme} {count}" for scheme, count in counts.most_common())
            for counts in (Counter(each.scheme for each in group) for group in (candidates, alone))
        ),
        *(
            f"{1e6 * seconds / words:.2f} ({seconds / reading:.2f})"
            for seconds in (detecting, converting)
        ),
    ]


def main():
    folder = data_folder() / "parsed" / "fit"
    judged = list(read_judged(folder / "spacy-md.ewt-dev.pred.conllu.xz"))
    held_out = judged[0::2]
    conversion({"held out (odd)": held_out, "rules written on (even)": judged[1::2]})
    right_parses([each.gold for each in held_out])
    grades(held_out)
    costs = [f"{step}, µs a word (ratio to reading)" for step in ("Detection", "Conversion")]
    print_table(
        ["File", "Detected together", "Detected one by one", *costs],
        map(detection_row, sorted(folder.glob("*.pred.conllu.xz"))),
    )


if __name__ == "__main__":
    main()
