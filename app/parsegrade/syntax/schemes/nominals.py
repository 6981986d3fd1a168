"""Names, dates and amounts, which UD heads by their first word."""

import re

from parsegrade.syntax.schemes.draft import Draft
from parsegrade.syntax.schemes.labels import word_set

_TITLES = word_set(
    """ayatollah captain chairman chief doctor dr dr. gen. general gov. governor judge king mayor
    minister miss mr mr. mrs mrs. ms ms. mullah president prince prof. professor queen rep. rev.
    saint secretary sen. senator sheikh sir spokesman st st."""
)
MONTHS = word_set(
    """january february march april may june july august september october november december
    jan feb mar apr jun jul aug sep sept oct nov dec
    jan. feb. mar. apr. jun. jul. aug. sep. sept. oct. nov. dec."""
)
_NAME_HEADS = word_set(
    """academy agency air airlines airport area army association ave avenue bank bar bay beach board
    book bridge building cafe center centre church city clinic club co co. coast college commission
    committee company conference corp corp. corporation council county court day department east
    energy force foundation fund gas grill group hall hospital hotel house inc inc. inn institute
    island islands journal lake library llc ltd market motors museum network news office park party
    plaza post power press program project report restaurant river road salon school sea service
    services shop square st st. state states station store street system systems team times
    university valley war week west world"""
)
"""Common nouns that end the names of places and bodies, which UD treats as compounds."""

_NAME_ADJECTIVES = word_set(
    """african american arab asian best big british central chinese eastern european federal french
    good grand great greater indian international iraqi islamic israeli italian little
    middle muslim national new north northern old palestinian royal social south southern special
    united western white"""
)

CLOCK = word_set("am pm a.m. p.m.")
_DAY = re.compile(r"\d\d?(st|nd|rd|th)?")
_CURRENCIES = word_set("$ us$ £ € ¥")


def find_adjectives(draft: Draft) -> None:
    """Penn's tags make proper nouns of the adjectives in names such as "New York"."""
    for word in draft.labelled("compound"):
        if draft.tags[word] == "ADJ" or draft.forms[word] in _NAME_ADJECTIVES:
            draft.labels[word] = "amod"


def flatten_names(draft: Draft) -> None:
    """A person's name is `flat` in UD and any other is a compound; the schemes have one label."""
    for last in draft.words:
        if draft.tags[last] != "PROPN" or not (parts := _name_parts(draft, last)):
            continue
        while parts and (draft.forms[parts[0]] in _TITLES or draft.tags[parts[0]] != "PROPN"):
            title = parts.pop(0)
            if draft.forms[title] in _TITLES:
                draft.labels[title] = "nmod:desc"
        if draft.guide:
            parts = [part for part in parts if part >= draft.guide.heads[last]]
        if not parts or draft.labels[last] == "compound":
            continue
        is_person = draft.forms[last] not in _NAME_HEADS and not draft.dependents(
            last, "det", "poss"
        )
        if draft.should_attach(last, parts[0], by_rule=is_person):
            for part in parts:
                draft.attach(part, last, "flat")
            draft.promote(parts[0], "flat")


def _name_parts(draft: Draft, last: int) -> list[int]:
    """The run of compounds that ends at this word, broken by nothing but hyphens."""
    parts = []
    for word in reversed(range(last)):
        if draft.labels[word] == "compound" and word < draft.heads[word] <= last:
            parts.append(word)
        elif draft.forms[word] != "-":
            break
    return parts[::-1]


def head_amounts(draft: Draft) -> None:
    """In "$ 5" the sign is the head, and in "May 5" and "5 pm" the number."""
    for word in draft.labelled("nmod", "quantmod", "nummod"):
        head = draft.heads[word]
        if draft.forms[word] in _CURRENCIES and draft.tags[head] == "NUM":
            draft.promote(word, "nummod", leaving=("compound",))
        elif draft.labels[word] == "nummod" and draft.forms[head] in MONTHS:
            if _DAY.fullmatch(draft.text[word]):
                draft.promote(word, "nmod:unmarked")
            else:
                draft.labels[word] = "nmod:unmarked"
        elif draft.forms[head] in CLOCK and word == head - 1:
            draft.promote(word, "nmod:unmarked")
        elif draft.labels[word] == "nummod" and word > head:
            is_year = draft.tags[head] == "NUM"
            draft.labels[word] = "nmod:unmarked" if is_year else "flat"
