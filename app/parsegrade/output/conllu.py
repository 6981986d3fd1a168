"""The user's own CoNLL-U, with grades in comments and each word's chance of error in MISC."""

from collections.abc import Iterator

from parsegrade.formats import conll
from parsegrade.formats.candidates import is_conll
from parsegrade.formats.decoding import split_lines
from parsegrade.grading.results import Assessment, GradedCandidate
from parsegrade.output.summaries import shown_candidate

_OUR_COMMENT = "# parsegrade_"
_OUR_ATTRIBUTES = ("PError=", "Finding=", "RepairHead=", "RepairDeprel=")


def write_sentence(assessment: Assessment) -> str:
    """What an earlier run wrote is replaced; every other field and comment is kept."""
    candidate = shown_candidate(assessment, "dependency")
    lines = [line for line in _lines(candidate) if line.strip()]
    lines = [line for line in lines if not line.startswith(_OUR_COMMENT)]
    body = next((at for at, line in enumerate(lines) if not line.startswith("#")), len(lines))
    present = {line[1:].partition("=")[0].strip() for line in lines[:body]}
    comments = [
        f"# {key} = {' '.join(str(value).splitlines())}"
        for key, value in _comments(assessment, candidate)
        if value not in (None, "") and key not in present
    ]
    return "\n".join([*lines[:body], *comments, *lines[body:]]) + "\n\n"


def _comments(assessment: Assessment, candidate: GradedCandidate) -> Iterator[tuple[str, object]]:
    yield "sent_id", assessment.sentence_id
    yield "text", assessment.text
    yield "parsegrade_grade", candidate.grade
    yield "parsegrade_p_correct", candidate.p_correct
    yield "parsegrade_verdict", candidate.verdict
    yield "parsegrade_warning", "; ".join(warning.message for warning in candidate.warnings)
    yield "parsegrade_error", candidate.error and candidate.error.message
    if not is_conll(candidate.parse):
        yield "parsegrade_parse", candidate.parse


def _lines(candidate: GradedCandidate) -> list[str]:
    if not is_conll(candidate.parse):
        words = ((w.id, w.form, "", "", w.tag, "", "", "", "", "") for w in candidate.words)
        return split_lines(conll.write_rows(words))
    lines = split_lines(candidate.parse)
    if candidate.error is None:
        rows = conll.read_rows(lines)
        for row, attributes in zip(
            (row for row in rows if row.is_word), _attributes(candidate), strict=True
        ):
            theirs = row.cells[conll.MISC].split("|")
            kept = [a for a in theirs if a.strip("_ ") and not a.startswith(_OUR_ATTRIBUTES)]
            row.cells[conll.MISC] = "|".join(kept + attributes)
        for row in rows:
            lines[row.offset] = "\t".join(cell or "_" for cell in row.cells)
    return lines


def _attributes(candidate: GradedCandidate) -> list[list[str]]:
    words = candidate.words
    attributes = [[] if w.p_error is None else [f"PError={w.p_error:.3f}"] for w in words]
    codes: dict[int, dict[str, None]] = {}
    for finding in candidate.findings:
        for index in finding.attachments:
            codes.setdefault(index, {})[finding.code] = None
    for index, found in codes.items():
        attributes[index].append(f"Finding={','.join(found)}")
    if candidate.repaired:
        better = conll.read_tree(candidate.repaired.parse)
        for word, own, head, deprel in zip(
            words, attributes, better.heads, better.deprels, strict=True
        ):
            if (word.head, word.deprel) != (head + 1, deprel):
                own += [f"RepairHead={head + 1}", f"RepairDeprel={deprel}"]
    return attributes
