"""Parsers' output beside gold, by name."""

from pathlib import Path

from parsegrade.evaluation.gold import Judged, read_judged


def read_run(data: Path, name: str, split: str = "report") -> list[Judged]:
    folder = data / "parsed" / split
    lists = folder / f"{name}.jsonl.xz"
    return list(read_judged(lists if lists.exists() else folder / f"{name}.pred.conllu.xz"))
