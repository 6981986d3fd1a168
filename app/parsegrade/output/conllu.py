"""The user's own CoNLL-U, with grades in comments and each word's chance of error in MISC."""

from collections.abc import Iterable, Iterator

from parsegrade.formats import conll
from parsegrade.formats.candidates import is_conll
from parsegrade.formats.decoding import split_lines
from parsegrade.grading.results import Assessment, GradedCandidate
from parsegrade.output.summaries import answers_text, meta_text, shown_candidate

_OUR_COMMENT = "# parsegrade_"
_OUR_ATTRIBUTES = ("PError=", "Finding=", "RepairHead=", "RepairDeprel=")


def write_conllu(assessments: Iterable[Assessment]) -> Iterator[str]:
    """What an earlier run wrote is replaced; every other field and comment is kept."""
    doc_id = None
    for assessment in assessments:
        candidate = shown_candidate(assessment, "dependency")
        comments = [*origin(assessment, doc_id), *_grades(assessment, candidate)]
        yield with_comments(_lines(candidate), comments)
        doc_id = assessment.doc_id


def with_comments(lines: list[str], comments: Iterable[tuple[str, object]]) -> str:
    """A sentence's text. A comment that it has already is left as it is."""
    lines = [line for line in lines if line.strip() and not line.startswith(_OUR_COMMENT)]
    body = next((at for at, line in enumerate(lines) if not line.startswith("#")), len(lines))
    present = {line[1:].partition("=")[0].strip() for line in lines[:body]}
    added = [
        f"# {key}" if value is True else f"# {key} = {' '.join(str(value).splitlines())}"
        for key, value in comments
        if value not in (None, "") and key not in present
    ]
    return "\n".join([*lines[:body], *added, *lines[body:]]) + "\n\n"


def origin(assessment: Assessment, last_doc_id: str | None) -> Iterator[tuple[str, object]]:
    """The comments by which a sentence is joined back to the user's own data."""
    if assessment.doc_id != last_doc_id:
        yield ("newdoc id", assessment.doc_id) if assessment.doc_id else ("newdoc", True)
    yield "sent_id", assessment.sentence_id
    yield "text", assessment.text
    yield "start_char", assessment.start_char
    yield "meta", meta_text(assessment)


def with_attributes(parse: str, attributes: Iterable[list[str]]) -> list[str]:
    """The lines of a sound parse, with each word's attributes in place of our earlier ones."""
    lines = split_lines(parse)
    rows = conll.read_rows(lines)
    for row, ours in zip((row for row in rows if row.is_word), attributes, strict=False):
        theirs = row.cells[conll.MISC].split("|")
        kept = [a for a in theirs if a.strip("_ ") and not a.startswith(_OUR_ATTRIBUTES)]
        row.cells[conll.MISC] = "|".join(kept + ours)
    for row in rows:
        lines[row.offset] = "\t".join(cell or "_" for cell in row.cells)
    return lines


def _grades(assessment: Assessment, candidate: GradedCandidate) -> Iterator[tuple[str, object]]:
    yield "parsegrade_grade", candidate.grade
    yield "parsegrade_p_correct", candidate.p_correct
    yield "parsegrade_p_rc_correct", candidate.p_rc_correct
    yield "parsegrade_queries", answers_text(candidate)
    yield "parsegrade_verdict", candidate.verdict
    warnings = assessment.warnings + candidate.warnings
    yield "parsegrade_warning", "; ".join(warning.message for warning in warnings)
    yield "parsegrade_error", candidate.error and candidate.error.message
    if not is_conll(candidate.parse):
        yield "parsegrade_parse", candidate.parse


def _lines(candidate: GradedCandidate) -> list[str]:
    if not is_conll(candidate.parse):
        words = ((w.id, w.form, "", "", w.tag, "", "", "", "", "") for w in candidate.words)
        return split_lines(conll.write_rows(words))
    if candidate.error:
        return split_lines(candidate.parse)
    return with_attributes(candidate.parse, _attributes(candidate))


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
