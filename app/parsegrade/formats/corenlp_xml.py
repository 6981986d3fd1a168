"""CoreNLP's XML output. A DTD or an entity is refused."""

from collections.abc import Iterable, Iterator
from itertools import dropwhile
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from parsegrade.errors import ParsegradeError
from parsegrade.formats import corenlp_json
from parsegrade.formats.characters import storable
from parsegrade.formats.limits import Limits
from parsegrade.syntax.sentences import Sentence

_BASIC = ("dependencies[@type='basic-dependencies']/dep", "basic-dependencies/dep")


def starts(line: str) -> bool:
    return line.lstrip().startswith(("<?xml", "<root>", "<!DOCTYPE root", "<document>"))


class _Builder(TreeBuilder):
    """Sets each sentence aside as it ends, so that a long document is never held whole."""

    def __init__(self) -> None:
        super().__init__()
        self.ended: list[Element] = []
        self.doc_id: str | None = None

    def end(self, tag: str) -> Element:
        element = super().end(tag)
        if tag == "sentence" and element.find("tokens") is not None:
            self.ended.append(element)
        elif tag == "docId":
            self.doc_id = element.text
        return element


def read_sentences(lines: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    builder, count, first = _Builder(), 0, 0
    parser = DefusedXMLParser(target=builder, forbid_dtd=True)
    try:
        for n, line in dropwhile(lambda each: "<" not in each[1], enumerate(lines, 1)):
            parser.feed(f"{storable(line if first else line.lstrip())}\n")
            first = first or n
            for count, element in enumerate(builder.ended, count + 1):  # noqa: B020
                value = _as_json(element) | {"docId": builder.doc_id}
                yield corenlp_json.read_sentence(value, f"sentence {count}", limits)
                element.clear()
            builder.ended.clear()
        root = parser.close()
    except DefusedXmlException:
        message = "the XML has a DTD or an entity, and neither is read; remove it"
        raise ParsegradeError("bad-xml", message) from None
    except ParseError as error:
        place = f"line {max(first, 1) + error.position[0] - 1}, column {error.position[1] + 1}"
        cause = str(error).partition(":")[0]
        raise ParsegradeError("bad-xml", f"{place}: the XML is broken: {cause}") from None
    if not count:
        raise ParsegradeError(
            "unknown-format",
            f"this XML (<{root.tag[:40]}>) has no sentence as CoreNLP writes it; "
            "convert it to CoNLL-U or Penn Treebank brackets",
        )


def _as_json(sentence: Element) -> dict[str, object]:
    tokens = [
        {
            "index": token.get("id"),
            "word": token.findtext("word"),
            "pos": token.findtext("POS"),
            "lemma": token.findtext("lemma"),
            "characterOffsetBegin": token.findtext("CharacterOffsetBegin"),
        }
        for token in sentence.iterfind("tokens/token")
    ]
    arcs = [
        {"dep": arc.get("type")} | {end.tag: end.get("idx") for end in arc}
        for path in _BASIC
        for arc in sentence.iterfind(path)
    ]
    parse = (sentence.findtext("parse") or "").strip() or None
    return {"tokens": tokens, "basicDependencies": arcs, "parse": parse}
