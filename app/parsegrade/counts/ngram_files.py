"""Reading Web 1T and Google Books n-gram files."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import quote

_NOT_A_TABLE = re.compile(r"\..*|.*\.idx|total|.*totalcounts.*|readme.*", re.IGNORECASE)
_COUNT = r"[0-9]{1,18}"
_WEB_1T = re.compile(_COUNT)
_BOOKS_2 = re.compile(rf"[0-9]+\t({_COUNT})\t[0-9]+")
_BOOKS_3 = re.compile(rf"[0-9]+,{_COUNT},[0-9]+(?:\t[0-9]+,{_COUNT},[0-9]+)*")
_BOUNDARY = re.compile(r"</?S>")
_ANNOTATED = re.compile(
    r"_(?:NOUN|VERB|ADJ|ADV|PRON|DET|ADP|NUM|CONJ|PRT|X|\.)_?(?: |$)|_(?:START|END|ROOT)_|\S=>\S"
)


def find_tables(paths: Sequence[Path]) -> list[Path]:
    """The files among `paths`, and under those that are folders, that hold n-grams, each once."""
    files: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise ParsegradeError("unreadable-file", f"{path}: No such file or directory")
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file() and not _NOT_A_TABLE.fullmatch(file.name):
                files.setdefault(file.resolve(), file)
    # Web 1T lists its unigrams twice: by spelling in `vocab`, and by count in `vocab_cs`.
    vocabularies = {file.parent for file in files if file.name.partition(".")[0] == "vocab"}
    return [
        given
        for file, given in files.items()
        if not (file.name.partition(".")[0] == "vocab_cs" and file.parent in vocabularies)
    ]


def read_rows(lines: Sequence[str], path: Path, first_line: int) -> Iterator[tuple[list[str], int]]:
    """Each n-gram's tokens and count. Rows with tags or sentence marks are skipped."""
    previous, count = "", 0
    for number, line in enumerate(lines, first_line):
        if not line.strip():
            continue
        ngram, _, figures = line.rstrip().partition("\t")
        if _WEB_1T.fullmatch(figures):
            marks, matches = _BOUNDARY, int(figures)
        elif year := _BOOKS_2.fullmatch(figures):
            marks, matches = _ANNOTATED, int(year[1])
        elif _BOOKS_3.fullmatch(figures):
            marks, matches = _ANNOTATED, sum(map(int, figures.split(",")[1::2]))
        else:
            raise ParsegradeError(
                "bad-ngram-line",
                f"{path}, line {number}: expected an n-gram, a tab, and a count (Web 1T) or counts "
                f"by year (Google Books), got {quote(line)}",
            )
        if not ngram.strip():
            raise ParsegradeError("bad-ngram-line", f"{path}, line {number}: the n-gram is empty")
        if marks.search(ngram):
            continue
        if ngram != previous:  # Version 2 of Google Books has a line a year.
            if count:
                yield previous.strip(" ").split(" "), count
            previous, count = ngram, 0
        count += matches
    if count:
        yield previous.strip(" ").split(" "), count
