"""The one table of formats, for detection, the command line, the service, the docs and tests."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from parsegrade.formats import (
    bracket_files,
    conll_files,
    corenlp_text,
    corenlp_xml,
    json_files,
    nltk_repr,
    parse_bits,
    plain_text,
    tables,
)
from parsegrade.formats.limits import Limits
from parsegrade.syntax.sentences import Sentence


class Format(NamedTuple):
    """`starts` tells whether a line can be the format's first; without it, it must be asked for.

    A format is `dialect_of` those whose names users may give it. Each `mark` is surely a sentence.
    """

    description: str
    read: Callable[[Iterable[str], Limits], Iterator[Sentence]]
    starts: Callable[[str], object] | None = None
    dialect_of: tuple[str, ...] = ()
    mark: re.Pattern[str] | None = None


FORMATS = {
    "json": Format(
        "A request, a parser's own JSON, or JSON Lines of either",
        json_files.read_sentences,
        json_files.JSON_START.match,
    ),
    "jsonl": Format("One such value a line", json_files.read_json_lines),
    "conll2012": Format(
        "CoNLL-2012 and OntoNotes parse bits",
        parse_bits.read_sentences,
        parse_bits.starts,
        ("conllu", "brackets"),
        re.compile(r"\(TOP\("),
    ),
    "table": Format(
        "CoNLL-U Plus, short CoNLL layouts, CSV and Markdown tables",
        tables.read_sentences,
        tables.starts,
        ("conllu",),
        re.compile(r"\n1\t"),
    ),
    "nltk": Format(
        "NLTK trees as Python prints them",
        nltk_repr.read_sentences,
        nltk_repr.starts,
        ("brackets",),
        re.compile(r"\n\[?Tree\("),
    ),
    "corenlp": Format(
        "CoreNLP's and the Stanford parser's text output, and typed dependencies",
        corenlp_text.read_sentences,
        corenlp_text.starts,
        ("brackets",),
        re.compile(r"\nroot\(ROOT-0,"),
    ),
    "xml": Format(
        "CoreNLP's XML", corenlp_xml.read_sentences, corenlp_xml.starts, mark=re.compile("<tokens>")
    ),
    "conllu": Format(
        "CoNLL-U, CoNLL-X and CoNLL-2009",
        conll_files.read_sentences,
        conll_files.starts,
        mark=re.compile(r"\n1\t"),
    ),
    "brackets": Format(
        "Penn Treebank trees, and k-best lists of them",
        bracket_files.read_sentences,
        bracket_files.starts,
    ),
    "text": Format("One sentence a line, for Parsegrade to parse", plain_text.read_sentences),
    "document": Format("Running text, to split into sentences and parse", plain_text.read_document),
}
"""Detection tries them in this order."""
