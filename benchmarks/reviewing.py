"""The estimate's interval and `compare`, with gold trees standing in for reviews."""

from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.runs import read_run
from benchmarks.tables import data_folder, publish, table
from parsegrade.evaluation.comparison import GradedSentence, compare, pair_sentences
from parsegrade.evaluation.estimation import Reviewed, estimate
from parsegrade.evaluation.measures import average_precision
from parsegrade.evaluation.outcomes import Outcomes, judge
from parsegrade.grading.assessor import Assessor
from parsegrade.grading.manifest import ENGLISH, Manifest
from parsegrade.training.calibration import calibrate
from parsegrade.training.runs import Run

ESTIMATED = (
    "stanza-1.0.ewt-test",
    "udpipe1-ewt.gum-dev",
    "bllip.wsj-dev",
    "inorder-bert.mctb-even",
)
COMPARED = {n: f"conll18-{n}.ewt-test" for n in ("hitscir", "stanford", "udpipe2", "uppsala")}
REVIEWS, DRAWS, LEARNT_FROM, SAMPLES = 100, 500, 200, 6


def grade_runs(data: Path) -> dict[str, Outcomes]:
    assessor = Assessor()
    return {
        name: judge(assessor, read_run(data, name)) for name in (*ESTIMATED, *COMPARED.values())
    }


def sentences(outcomes: Outcomes) -> list[GradedSentence]:
    return [
        GradedSentence(at, " ".join(p.tree.forms), p.graded.grade, size, "")
        for at, p in enumerate(outcomes.parses)
        for size in [len(p.graded.constituents or p.graded.words)]
    ]


def intervals(outcomes: Outcomes) -> list[str]:
    """The reviews alone get the same interval, but with every grade the same."""
    graded = sentences(outcomes)
    reviewed = [
        Reviewed(each.grade, each.size, match.f_score, (match.proposed + match.expected) / 2)
        for each, match in zip(graded, (parse.match for parse in outcomes.parses), strict=True)
    ]
    expected = np.average([each.grade for each in graded], weights=[each.size for each in graded])
    random, bounds = np.random.default_rng(0), []
    for _ in range(DRAWS):
        sample = [reviewed[at] for at in random.choice(len(reviewed), REVIEWS, replace=False)]
        helped = estimate(expected, len(reviewed), sample)
        alone = estimate(0, len(reviewed), [each._replace(grade=0) for each in sample])
        bounds.append([helped.low, helped.high, alone.low, alone.high])
    low, high, alone_low, alone_high = np.array(bounds).T
    truth, width, alone_width = (
        outcomes.accuracy,
        (high - low).mean(),
        (alone_high - alone_low).mean(),
    )
    return [
        f"{truth:.1f}",
        f"{expected:.1f}",
        f"{((low <= truth) & (truth <= high)).mean():.1%}",
        f"±{width / 2:.2f}",
        f"±{alone_width / 2:.2f}",
        f"{width / alone_width:.2f}",
    ]


def difference(a: Outcomes, b: Outcomes) -> list[str]:
    first, second = sentences(a), sentences(b)
    pairs = pair_sentences(first, second)
    truth = b.take(y.place for _, y in pairs).accuracy - a.take(x.place for x, _ in pairs).accuracy
    found = compare(first, second, read=None, limit=0)
    bounds = f"{found.low:+.2f} to {found.high:+.2f}"
    return [f"{found.paired:,}", f"{truth:+.2f}", f"{found.difference:+.2f}", bounds]


def report(runs: dict[str, Outcomes]) -> None:
    header = ["Run", "True", "Expected", "Holds the truth", "Interval", "Reviews alone", "Ratio"]
    estimated = table(header, ([name, *intervals(runs[name])] for name in ESTIMATED))
    header = ["A", "B", "Paired", "True LAS, B less A", "Expected", "95% interval"]
    rows = (
        [a, b, *difference(runs[COMPARED[a]], runs[COMPARED[b]])]
        for a, b in combinations(COMPARED, 2)
    )
    publish("accuracy", "reviewing", estimated, table(header, rows))


def learning(data: Path) -> None:
    """What `parsegrade calibrate` makes of random samples, measured on the other sentences."""
    run, shipped, figures = read_run(data, ESTIMATED[-1]), Assessor(), []
    shipped.bundle.networks.keep_states()
    as_shipped = judge(shipped, run)
    for seed in range(SAMPLES):
        order = np.random.default_rng(seed).permutation(len(run))
        with TemporaryDirectory() as folder:
            manifest, adjusted = Manifest.read(), Path(folder, "adjusted")
            manifest.copy_bundle(ENGLISH, adjusted)
            calibrate(adjusted, manifest, [Run([run[n] for n in order[:LEARNT_FROM]])])
            assessor = Assessor(adjusted)
            assessor.bundle.networks = shipped.bundle.networks
            after = judge(assessor, [run[n] for n in order[LEARNT_FROM:]])
        figures.append(
            [
                (
                    abs((rest.grade - rest.f_score).mean()),
                    average_precision(rest.wrong, rest.p_error),
                )
                for rest in (as_shipped.take(order[LEARNT_FROM:]), after)
            ]
        )
    names = ("As shipped", f"After {LEARNT_FROM} reviews")
    means = zip(names, np.mean(figures, axis=0), strict=True)
    rows = ([name, f"{gap:.2f}", f"{precision:.3f}"] for name, (gap, precision) in means)
    header = [f"`{ESTIMATED[-1]}`", "Gap between mean grade and mean F1", "AP"]
    publish("accuracy", "reviewing.learning", table(header, rows))


if __name__ == "__main__":
    report(grade_runs(data_folder()))
    learning(data_folder())
