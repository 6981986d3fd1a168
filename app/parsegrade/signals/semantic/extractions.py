"""What was extracted from a parsed corpus: counts of triples, and the instances of classes.

Every entry of the table is a triple of terms, classes and wildcards. The functions here give a
batch's triples both to training, which counts them, and to the filters, which look them up.
"""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self, TypeAlias

import numpy as np

from parsegrade.counts.backend import CountBackend, Counts, Keys
from parsegrade.counts.index import MappedIndex
from parsegrade.counts.keys import phrase_keys, word_keys
from parsegrade.signals.semantic.relations import SUBJECT, Relations
from parsegrade.signals.semantic.storage import read_json, write_json

Triple: TypeAlias = tuple[Keys, Keys, Keys]

TRIPLES_FILE = "triples.counts"
ANY = word_keys(["<any>"])
_PASSED, _FRAME = word_keys(["<passed over>"]), word_keys(["<frame>"])
_SLOTS = word_keys(["<subject>", "<object>", "<recipient>"])


@dataclass(frozen=True)
class Extractions:
    triples: MappedIndex
    hyponyms: Mapping[str, Sequence[str]]
    """For a noun's term, those of its instances, the best attested first."""

    @classmethod
    def load(cls, folder: Path) -> Self:
        hyponyms = read_json(folder / "hyponyms.json", lambda stored: dict(stored["hyponyms"]))
        return cls(MappedIndex(folder / TRIPLES_FILE), hyponyms)

    def save(self, folder: Path) -> None:
        write_json(folder / "hyponyms.json", {"hyponyms": self.hyponyms})
        if self.triples.path.resolve() != (folder / TRIPLES_FILE).resolve():
            shutil.copyfile(self.triples.path, folder / TRIPLES_FILE)


def look_up(counts: CountBackend, *groups: Mapping[str, Keys]) -> list[dict[str, Counts]]:
    """The counts of all the groups' keys, each in its keys' shape, in one call to the backend."""
    asked = np.concatenate([keys.ravel() for group in groups for keys in group.values()])
    found = counts.lookup(asked).copy()  # The backend's own array may be read-only.
    answers: list[dict[str, Counts]] = [{} for _ in groups]
    end = 0
    for group, answer in zip(groups, answers, strict=True):
        for name, keys in group.items():
            answer[name] = found[end : (end := end + keys.size)].reshape(keys.shape)
    return answers


def triple_keys(size: int, **triples: Triple) -> dict[str, Keys]:
    """`size` keys for each name. Hashing them together keeps a small batch cheap."""
    slots = np.empty((3, len(triples), size), np.uint64)
    for index, triple in enumerate(triples.values()):
        slots[0, index], slots[1, index], slots[2, index] = triple
    return dict(zip(triples, phrase_keys(*slots), strict=True))


def word_triples(relations: Relations) -> dict[str, Keys]:
    terms, classes = relations.terms[:-1], relations.class_keys[:-1]
    return triple_keys(relations.size, term=(terms, ANY, ANY), of_class=(classes, ANY, ANY))


def site_triples(relations: Relations) -> dict[str, Keys]:
    """For each site. Training counts `passed` where the parser chose another, and else the rest."""
    sites = relations.sites
    objects = relations.prepositions.object[sites.preposition]
    name = relations.names[sites.preposition]
    head, head_class = relations.terms[sites.word], relations.class_keys[sites.word]
    noun, noun_class = relations.terms[objects], relations.class_keys[objects]
    return triple_keys(
        len(name),
        triple=(head, name, noun),
        left=(head, name, ANY),
        right=(ANY, name, noun),
        head_and_class=(head, name, noun_class),
        class_and_noun=(head_class, name, noun),
        classes=(head_class, name, noun_class),
        left_class=(head_class, name, ANY),
        right_class=(ANY, name, noun_class),
        passed=(head, name, _PASSED),
    )


def argument_triples(relations: Relations) -> dict[str, Keys]:
    """For each argument of a verb. A subject's `triple` is never counted."""
    arguments = relations.arguments
    verb = relations.terms[relations.verbs.word[arguments.verb]]
    subject = relations.terms[relations.verbs.subject[arguments.verb]]
    noun, noun_class = relations.terms[arguments.word], relations.class_keys[arguments.word]
    slot, is_subject = _SLOTS[arguments.slot], arguments.slot == SUBJECT
    return triple_keys(
        len(verb),
        triple=(subject, verb, np.where(is_subject, _PASSED, noun)),
        pair=(np.where(is_subject, noun, ANY), verb, np.where(is_subject, ANY, noun)),
        verb_and_class=(slot, verb, noun_class),
        verb=(slot, verb, ANY),
        noun=(slot, ANY, noun),
        noun_class=(slot, ANY, noun_class),
        slot=(slot, ANY, ANY),
    )


def frame_triples(relations: Relations) -> dict[str, Keys]:
    verb = relations.terms[relations.verbs.word]
    return triple_keys(
        len(verb),
        frame=(_FRAME, verb, relations.frames),
        uses=(_FRAME, verb, ANY),
        any_verb=(_FRAME, ANY, relations.frames),
        all_uses=(_FRAME, ANY, ANY),
    )
