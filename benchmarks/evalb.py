"""Our bracket counts against EVALB's, on the sample that comes with it."""

from benchmarks.tables import data_folder, publish
from parsegrade.formats.brackets import read_tree
from parsegrade.syntax.accuracy import Match, match

if __name__ == "__main__":
    folder = data_folder() / "evalb"
    golds, tests, report = (
        (folder / f"sample.{ending}").read_text().splitlines() for ending in ("gld", "tst", "rsl")
    )
    rows = [row for line in report if len(row := line.split()) == 12 and row[2] == "0"]
    agreed = 0
    for row in rows:
        index, (matched, expected, proposed) = int(row[0]) - 1, map(int, row[5:8])
        # The sample writes traces as NONE, and some trees have no top.
        tree, gold = (
            read_tree(f"(TOP {lines[index].replace('(NONE ', '(-NONE- ')})")
            for lines in (tests, golds)
        )
        agreed += match(tree, gold) == Match(matched, proposed, expected)
    verdict = f"Our bracket counts equal EVALB's on {agreed} of its {len(rows)} sample sentences."
    publish("accuracy", "evalb", verdict)
