"""How well wrong attachments and wrong parses are found, beside Udapi's `ud.MarkBugs`."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from udapi.block.ud.markbugs import MarkBugs
from udapi.core.document import Document

from benchmarks.models import load
from benchmarks.runs import read_run, stable_arcs
from benchmarks.tables import data_and_model, interval, publish, table
from parsegrade import Assessor, Options
from parsegrade.evaluation import measures
from parsegrade.evaluation.outcomes import Outcomes, judge
from parsegrade.formats.reading import read_candidate
from parsegrade.formats.treebanks import read_trees
from parsegrade.syntax.accuracy import Match, match, wrong_attachments
from parsegrade.syntax.sentences import Sentence
from parsegrade.syntax.trees import Kind, Tree

RUNS = (
    "stanza-1.0.ewt-test",
    "conll18-hitscir.ewt-test",
    "udpipe1-ewt.gum-dev",
    "bllip.masc-test",
    "stanford.wsj-dev",
    "stanford.questionbank-dev",
    "inorder-bert.mctb-even",
)
HEADLINES = {
    "stanza-1.0.ewt-test": "Stanza, on web text",
    "udpipe1-ewt.gum-dev": "UDPipe 1, on mixed genres",
    "bllip.masc-test": "BLLIP, on mixed genres",
    "stanford.questionbank-dev": "Stanford PCFG, on questions",
}
MEASURES: dict[str, tuple[Callable[[Outcomes], float], int]] = {
    "AP": (lambda o: measures.average_precision(o.wrong, o.p_error), 3),
    "AUROC": (lambda o: measures.auroc(o.wrong, o.p_error), 3),
    "Calibration error": (lambda o: measures.calibration_error(o.wrong, o.p_error), 3),
    "Grade's error": (lambda o: np.abs(o.grade - o.f_score).mean(), 1),
    "Filter error reduction, %": (
        lambda o: 100 * measures.filter_error_reduction(o.accepted, o.correct),
        1,
    ),
}
DRAWS = 100


def measured(outcomes: Outcomes) -> list[str]:
    return [
        interval(lambda i, measure=measure: measure(outcomes.take(i)), len(outcomes), digits, DRAWS)
        for measure, digits in MEASURES.values()
    ]


def mark_bugs(data: Path, name: str, outcomes: Outcomes) -> list[str]:
    """Recall and precision of the words that Udapi marks, and our precision on as many."""
    document = Document()
    document.from_conllu_string("".join(f"{o.graded.parse.strip()}\n\n" for o in outcomes.parses))
    MarkBugs(save_stats=False, skip="no-(VerbForm|NumType|PronType)|finverb-mood").run(document)
    marked = np.array([bool(node.misc["Bug"]) for node in document.nodes])
    wrong, ranked = outcomes.wrong, np.argsort(-outcomes.p_error)
    shares = [marked[wrong].mean(), wrong[marked].mean(), wrong[ranked[: marked.sum()]].mean()]
    cells = [f"{marked.sum():,}", *(f"{100 * share:.1f}" for share in shares)]
    if not (stable := stable_arcs(data, name, (parse.gold for parse in outcomes.parses))):
        return [*cells, ""]
    ours = ranked[np.concatenate(stable)[ranked]][: marked.sum()]
    return [*cells, f"{100 * wrong[ours].mean():.1f}"]


def own_parses(assessor: Assessor, data: Path, name: str, kind: Kind) -> list[str]:
    """The critic's own trees, on the sentences that NLTK tokenises as gold does."""
    golds = list(read_trees(data / "treebanks" / name))
    texts = [Sentence(text=" ".join(gold.forms)) for gold in golds]
    rows, wrong, p_error = [], [], []
    for gold, assessment in zip(golds, assessor.assess(texts, Options(kind=kind)), strict=True):
        graded = assessment.candidates[0]
        if len(graded.words) == len(gold):
            tree = read_candidate(graded.parse).tree
            units = zip(
                wrong_attachments(tree, gold), graded.constituents or graded.words, strict=True
            )
            scored = [(flag, unit.p_error) for flag, unit in units if flag is not None]
            wrong.append(np.array([flag for flag, _ in scored], bool))
            p_error.append(np.array([chance for _, chance in scored]))
            rows.append((match(tree, gold).f_score, graded.grade, graded.p_correct))
    f_score, grade, p_correct = np.array(rows).T

    def calibration(chosen: np.ndarray) -> float:
        pooled = (np.concatenate([column[i] for i in chosen]) for column in (wrong, p_error))
        return measures.calibration_error(*pooled)

    means = (f_score.mean(), grade.mean(), 100 * (f_score == 100).mean(), 100 * p_correct.mean())
    error = interval(calibration, len(rows), 3, DRAWS)
    return [name.split(".")[0], f"{len(rows):,}", *(f"{mean:.1f}" for mean in means), error]


def shares(outcomes: Outcomes) -> list[str]:
    """Of the parses: how many are right, are accepted, and are right among the accepted."""
    flags = (outcomes.correct, outcomes.accepted, outcomes.correct[outcomes.accepted])
    return [f"{100 * each.mean():.0f}" for each in flags]


def on_stable_arcs(data: Path, name: str, outcomes: Outcomes) -> str:
    parses = outcomes.parses
    if not (stable := stable_arcs(data, name, (parse.gold for parse in parses))):
        return ""

    def precision(chosen: np.ndarray) -> float:
        wrong = np.concatenate([parses[n].wrong[stable[n]] for n in chosen])
        p_error = np.concatenate([parses[n].p_error[stable[n]] for n in chosen])
        return measures.average_precision(wrong, p_error)

    return interval(precision, len(parses), 3, DRAWS)


def own_accuracy(assessor: Assessor, golds: Sequence[Tree]) -> float:
    """The lead network's own parses of gold's words."""
    total = Match()
    for start in range(0, len(golds), 200):
        batch = golds[start : start + 200]
        trees = assessor.bundle.predict((gold.forms for gold in batch), batch[0].kind).trees
        total = sum((match(trees[gold.forms], gold) for gold in batch), total)
    return total.f_score


def on_gold(assessor: Assessor, data: Path, outcomes: dict[str, Outcomes]) -> str:
    golds = list(read_trees(data / "treebanks" / "ewt-test.conllu.xz"))
    gum = [parse.gold for parse in outcomes["udpipe1-ewt.gum-dev"].parses]
    graded = {
        gold.forms: assessment.candidates[0]
        for gold, assessment in zip(golds, assessor.assess(golds), strict=True)
    }
    pairs = [
        (graded[p.gold.forms], p.graded) for p in outcomes[RUNS[0]].parses if p.gold.forms in graded
    ]
    gold, parsed = np.mean([[each.grade for each in pair] for pair in pairs], axis=0)
    rejected = np.mean([each.verdict == "reject" for each in graded.values()])
    return (
        f"The model's own parses have a LAS of {own_accuracy(assessor, golds):.1f} on `ewt-test` "
        f"and {own_accuracy(assessor, gum):.1f} on GUM. It grades `ewt-test`'s gold trees "
        f"{gold:.1f} on average and Stanza's parses of them {parsed:.1f}, and rejects "
        f"{rejected:.0%} of the gold trees."
    )


def main() -> None:
    logging.disable(logging.WARNING)
    data, model = data_and_model()
    assessor = load(model)
    outcomes = {name: judge(assessor, read_run(data, name)) for name in RUNS}
    rows = (
        [f"`{name}`", f"{each.accuracy:.1f}", on_stable_arcs(data, name, each), *measured(each)]
        for name, each in outcomes.items()
    )
    header = ["File", "LAS or F1", "AP, stable", *MEASURES]
    publish("accuracy", "detection", table(header, rows), on_gold(assessor, data, outcomes))
    if model != "en":
        return
    header = ["Of 100 parses by", "Wholly right", "Accepted", "Of 100 accepted, wholly right"]
    rows = ([words, *shares(outcomes[name])] for name, words in HEADLINES.items())
    publish("readme", "detection", table(header, rows))
    header = ["File", "Words marked", "Recall, %", "Precision, %", "Ours, %", "Ours, stable, %"]
    rows = ([f"`{name}`", *mark_bugs(data, name, outcomes[name])] for name in RUNS[:3])
    publish("accuracy", "detection.udapi", table(header, rows))
    treebanks = {"ewt-test.conllu.xz": "dependency", "masc-test.mrg.xz": "constituency"}
    means = ("LAS or F1", "`grade`", "Right, %", "`p_correct`, %")
    rows = (own_parses(assessor, data, name, kind) for name, kind in treebanks.items())
    header = ["Text", "Sentences", *means, "Calibration error"]
    publish("accuracy", "detection.text", table(header, rows))


if __name__ == "__main__":
    main()
