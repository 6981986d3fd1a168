"""Sentences in five scripts, and a result with every field that its page shows."""

from parsegrade.formats.conll import write_tree
from parsegrade.grading.results import (
    Answer,
    Edit,
    Finding,
    GradedConjunct,
    Problem,
    Repair,
)
from tests.output.assessments import assessed, graded
from tests.trees import dependency

SCRIPTS = {
    "zh": "我们/PRON/4/nsubj 在/ADP/3/case 中华人民共和国/PROPN/4/obl 学习/VERB/0/root "
    "Python/X/4/obj 。/PUNCT/4/punct",
    "ja": "私/PRON/5/nsubj は/ADP/1/case コンピューターサイエンス/NOUN/5/obj を/ADP/3/case "
    "学ぶ/VERB/0/root 。/PUNCT/5/punct",
    "ko": "학생들이/NOUN/3/nsubj 국립중앙도서관에서는/NOUN/3/obl 공부하였습니다/VERB/0/root "
    "./PUNCT/3/punct",
    "he": "Google/PROPN/2/nsubj פרסמה/VERB/0/root סֵפֶר/NOUN/2/obj (/PUNCT/5/punct "
    "חדש/ADJ/3/amod )/PUNCT/5/punct על/ADP/8/case C++/PROPN/3/nmod ./PUNCT/2/punct",
    "fa": "دانشجویان/NOUN/5/nsubj کتاب\u200cهایشان/NOUN/5/obj در/ADP/4/case "  # noqa: RUF001
    "کتابخانه/NOUN/5/obl می\u200cخوانند/VERB/0/root ./PUNCT/5/punct",  # noqa: RUF001
}

WRONG = write_tree(dependency("Dogs/NOUN/0/root chase/VERB/1/acl cats/NOUN/2/obj ./PUNCT/3/punct"))
RIGHT = write_tree(
    dependency("Dogs/NOUN/2/nsubj chase/VERB/0/root cats/NOUN/2/obj ./PUNCT/2/punct")
)


def in_script(language):
    tree = dependency(SCRIPTS[language])
    message = f"'{' '.join(tree.forms[:2])}' should attach to '{tree.forms[2]}', 3 words away"
    finding = Finding(
        code="attachment", start=1, end=3, p_error=0.8, message=message, attachments=[1]
    )
    text = ("" if language in ("zh", "ja") else " ").join(tree.forms)
    return assessed(graded(write_tree(tree), findings=[finding]), text=text)


def with_everything():
    """`WRONG`, whose two fixes give `RIGHT`. Either edit of the main one alone gives no tree."""
    place = {"code": "attachment", "start": 0, "end": 2, "p_error": 0.9}
    stop = [Edit(word=4, head=2, deprel="punct")]
    root = [Edit(word=1, head=2, deprel="nsubj"), Edit(word=2, head=0, deprel="root")]
    findings = [
        Finding(message="The stop", minor=True, edits=stop, attachments=[3], **place),
        Finding(message="The root", edits=root, attachments=[0, 1], **place),
    ]
    chase = GradedConjunct(
        name="chase", type="verb", args=["?", "cats"], word=2, arg_words=[None, 3], p_correct=0.31
    )
    facts = {"rc": [chase], "p_rc_correct": 0.3, "queries": [Answer(id="t1", p_correct=0.72)]}
    own = graded(WRONG, 60, source="parsegrade", scheme="ud", findings=findings, **facts)
    result = assessed(own, graded(RIGHT, 50, scheme="ud"), text="Dogs chase cats.")
    result.doc_id, result.meta, result.start_char = "d7", {"url": "<b>"}, 120
    result.warnings = [Problem(code="guess", message="It looks like two sentences.")]
    result.consensus = Repair(parse=RIGHT, grade=97)
    return result
