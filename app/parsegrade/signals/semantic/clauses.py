"""Who does what in each clause, including what is left unsaid: gaps, control and voice."""

from collections import defaultdict
from collections.abc import Sequence

from parsegrade.counts.patterns import PREPOSITIONS
from parsegrade.signals.semantic import english
from parsegrade.signals.semantic.conjuncts import UNSTATED
from parsegrade.signals.semantic.functions import Functions, Role

_OF_CLAUSES = frozenset(
    {"top", "subject", "object", "clause", "open", "adverbial", "relative", "oblique", "coordinate"}
)
_BORROWING = frozenset({"open", "predicate", "adverbial", "relative", "coordinate"})
_ARGUMENTS = frozenset({"subject", "object", "oblique", "filler"})
_AFTER_OBJECTS: tuple[Role, ...] = ("predicate", "open", "clause")
_NOMINAL = frozenset({"noun", "pronoun", "name", "number"})


class Clauses:
    """A sentence's functions, with each wh-phrase and antecedent put into its gap."""

    def __init__(self, words: Sequence[str], functions: Functions) -> None:
        self.words = words
        self.categories, self.heads, self.roles, _ = functions
        self.under: defaultdict[Role, dict[int, list[int]]] = defaultdict(dict)
        """For each role, each head's dependents."""
        self.verbs = []
        for word, role in enumerate(self.roles):
            if role:
                self.under[role].setdefault(self.heads[word], []).append(word)
                if self.categories[word] == "verb" and role in _OF_CLAUSES:
                    self.verbs.append(word)
        self.antecedents: dict[int, int] = {}
        """Of the relative pronouns."""
        self.stranded: dict[int, int] = {}
        """The objects of prepositions that were left behind."""
        for verb, fillers in self.under["filler"].items():
            self._fill_gap(fillers[0], verb)
        for verb in self.verbs:
            if self.roles[verb] == "relative" and self.heads[verb] < verb:
                self._link_relative(verb, self.heads[verb])

    def subject(self, verb: int) -> int:
        """The verb's own, or the one that it borrows from the clause or the noun above."""
        subjects = self.under["subject"]
        while verb not in subjects:
            role, head = self.roles[verb], self.heads[verb]
            is_adjunct = role == "oblique" and self.categories[head] == "verb"  # "By leaving".
            if role not in _BORROWING and not is_adjunct:
                return UNSTATED
            if role == "relative":
                return UNSTATED if self._is_infinitive(verb) or self.preposition(verb) else head
            if role in ("open", "predicate") and (controller := self._controller(head, verb)):
                return controller[-1]
            verb = head
        return subjects[verb][0]

    def complements(self, verb: int) -> list[int]:
        """Objects, of which a fronted one comes last, and then predicates and clauses."""
        found = self._objects(verb)
        if not found and self.roles[verb] == "coordinate" and verb not in self.under["subject"]:
            first = self.heads[verb]  # "Bought and sold shares".
            found = [word for word in self._objects(first) if not first < word < verb]
        for role in _AFTER_OBJECTS:
            found += self.under[role].get(verb, ())
        return found

    def is_passive(self, verb: int) -> bool:
        """Judged by the words, as trees with universal tags do not mark participles."""
        word, auxiliaries = self.words[verb], self.under["auxiliary"]
        if word in english.BE or english.is_gerund(word):
            return False
        if self.roles[verb] == "coordinate" and not (
            verb in auxiliaries or verb in self.under["subject"] or verb in self.under["object"]
        ):
            verb = self.heads[verb]
            if english.is_gerund(self.words[verb]):
                return False
        if verb in auxiliaries:
            nearest = self.words[auxiliaries[verb][-1]]
            is_has = nearest == "'s" and verb in self.under["object"]
            return nearest in english.PASSIVE_AUXILIARIES and not is_has
        return (
            self.roles[verb] in ("relative", "adverbial", "open")
            and verb not in self.under["subject"]
            and not self._is_infinitive(verb)
            and english.is_participle(word)
        )

    def preposition(self, word: int) -> list[int]:
        """The words of the preposition whose object this is: "out of Paris", "by leaving"."""
        found = self.under["case"].get(word, [])
        if found or self.categories[word] != "verb" or word in self.under["subject"]:
            return found
        markers = self.under["marker"].get(word, ())
        first = self.under["auxiliary"].get(word, [word])[0]
        if not markers or not english.is_gerund(self.words[first]):
            return []
        return [marker for marker in markers if self.words[marker] in PREPOSITIONS]

    def _objects(self, verb: int) -> list[int]:
        """Trees without function tags do not tell "left Paris" from "left Friday"; words do."""
        cased = self.under["case"]
        found = [
            word
            for word in self.under["object"].get(verb, ())
            if word not in cased or self.heads[word] != verb
        ]
        for word in self.under["oblique"].get(verb, ()):
            if word > verb and word not in cased and self._is_bare_object(word, verb):
                found.append(word)
        if len(found) > 1:
            found.sort(key=lambda word: (word < verb, word))
        if found and english.verb_stem(self.words[verb]) not in english.TAKING_TIME:
            return [word for word in found if self.words[word] not in english.TIMES]
        return found

    def _is_bare_object(self, word: int, verb: int) -> bool:
        """As in "rose 5 points", which UD calls oblique."""
        return (
            self.categories[word] in _NOMINAL
            and self.words[word] not in english.TIMES
            and "," not in self.words[verb:word]
        )

    def _controller(self, head: int, verb: int) -> list[int]:
        if english.verb_stem(self.words[head]) in english.SUBJECT_CONTROL:
            return []
        return [word for word in self._objects(head) if word < verb]

    def _is_infinitive(self, verb: int) -> bool:
        return any(self.words[marker] == "to" for marker in self.under["marker"].get(verb, ()))

    def _link_relative(self, verb: int, noun: int) -> None:
        for word in range(noun + 1, verb):
            if self.words[word] in english.RELATIVE_PRONOUNS and self.roles[word] in _ARGUMENTS:
                self.antecedents[word] = noun
                return
            if self.words[word] in english.QUESTION_WORDS:
                return
        if (
            verb in self.under["subject"]
            and verb not in self.under["marker"]
            and self.words[noun] not in english.CIRCUMSTANCES
        ):
            self._fill_gap(noun, verb)

    def _fill_gap(self, filler: int, verb: int) -> None:
        """The first missing subject or object on the way down through the complements."""
        subjects = self.under["subject"]
        if subjects.get(verb, [verb])[0] > verb and self.words[verb] not in english.BE:
            self.under["object"].setdefault(verb, []).extend(subjects.pop(verb))  # "Who has it?"
        while verb in subjects or self.roles[verb] == "open" or self._is_infinitive(verb):
            if (preposition := self._stranded_under(verb)) is not None:
                self.stranded[preposition] = filler
                return
            governor = self.under["predicate"].get(verb, [verb])[0]  # "Is willing to do".
            lower = self.under["open"].get(governor) or self.under["clause"].get(verb)
            lacks_controller = verb not in self.under["object"] and (
                english.verb_stem(self.words[verb]) in english.NEEDING_CONTROLLER
            )
            if not lower or (lacks_controller and not self.is_passive(verb)):
                self.under["object"].setdefault(verb, []).append(filler)
                return
            verb = lower[0]
        subjects[verb] = [filler]

    def _stranded_under(self, verb: int) -> int | None:
        for head in (verb, *self.complements(verb)):
            for word in self.under["oblique"].get(head, ()):
                if self.words[word] in PREPOSITIONS and word not in self.under["case"]:
                    return word
        return None
