import pytest

from parsegrade.formats.limits import LOCAL
from parsegrade.formats.objects import as_sentences
from parsegrade.formats.plain_text import read_document
from tests.formats.samples import read


@pytest.mark.parametrize(
    "marked",
    [
        "Dr. Lee met J. R. Ewing at 5 p.m. on Jan. 3. |It cost $3.50! |Why?",
        '"Stop!" she said. |"Why?" |He left (for good). |iPhones sold.',
        "He moved to the U.S. |The U.S. Senate met, e.g. Monday. |See No. 5. |No. |Stop.",
        "Rain ahead\n|The storm that formed on Monday is expected to reach\nBoston by the weekend.",
        "A title\r\n\r\n|no stop here\r\n \r\n|Steps:\n|1. Mix it.\n|- Bake it",
        "It was... odd. |It's Ann's. |It rose.[3] |Then it fell.",
        "我看猫。|猫看我\uff01",
    ],
)
def test_a_document_is_split_with_offsets_into_the_text_as_sent(marked):
    text = "  " + marked.replace("|", "")
    for sentences in (
        read(text.encode("utf-8-sig"), format="document"),
        list(read_document(text, LOCAL)),
    ):
        assert [each.text for each in sentences] == [part.strip() for part in marked.split("|")]
        assert all(text.startswith(each.text, each.start_char) for each in sentences)
        assert not any(each.warnings or each.candidates for each in sentences)


def test_a_record_may_be_a_document():
    record = {"document": "It rains. We stay.", "doc_id": "d", "meta": {"a": 1}}
    for sentences in as_sentences(record), read({"sentences": [record]}):
        assert [(s.text, s.start_char, s.doc_id, s.meta) for s in sentences] == [
            ("It rains.", 0, "d", {"a": 1}),
            ("We stay.", 10, "d", {"a": 1}),
        ]


def test_a_paragraph_sent_as_a_sentence_is_warned_of():
    paragraph, single = read("It rains. We stay.\nMr. Lee stays.", format="text")
    assert ([w.code for w in paragraph.warnings], single.warnings) == (["several-sentences"], ())
    assert "`document`" in read({"text": "It rains. We stay."})[0].warnings[0].message
